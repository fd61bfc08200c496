namespace Auctions;

/// <summary>
/// Writes a file beside its target and then renames it, so that a failure leaves the old file or the new one.
/// </summary>
internal static class WholeFile
{
    public static void Write(string path, Action<Stream> write)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        var file = new FileInfo(path);

        // A device or a pipe must not be replaced. Those have no length, and an empty file has nothing to lose.
        bool device = file.FullName.StartsWith("/dev/", StringComparison.Ordinal);
        file = device || file.LinkTarget is null ? file : (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        if (device || file is { Exists: true, Length: 0 })
        {
            using var whole = new MemoryStream();
            write(whole);
            File.WriteAllBytes(file.FullName, whole.GetBuffer().AsSpan(0, (int)whole.Length));
            return;
        }

        string temporary = $"{file.FullName}.{Guid.NewGuid():N}.tmp";
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, file.FullName, overwrite: true);
        }
        finally
        {
            if (File.Exists(temporary))
                File.Delete(temporary);
        }
    }
}
