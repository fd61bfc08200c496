namespace Auctions.Reporting;

/// <summary>.NET Interactive finds a type's formatters through an attribute of this name and shape, so the library needs no reference to it.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class TypeFormatterSourceAttribute(Type formatterSourceType) : Attribute
{
    public Type FormatterSourceType { get; } = formatterSourceType;

    public string[] PreferredMimeTypes { get; } = [NotebookFormatter.HtmlMimeType];
}

/// <summary>Something that is not a result, but that a notebook shows as one.</summary>
internal interface IShown
{
    Reportable Shown { get; }
}

/// <summary>The formatter source and its one formatter. .NET Interactive calls the members by name.</summary>
internal sealed class NotebookFormatter
{
    public const string HtmlMimeType = "text/html";

    public string MimeType { get; } = HtmlMimeType;

    public IEnumerable<object> CreateTypeFormatters() => [this];

    public bool Format(object instance, TextWriter writer)
    {
        if ((instance as Reportable ?? (instance as IShown)?.Shown) is not { } result || MimeType != HtmlMimeType)
            return false;
        writer.Write(result.ToHtml());
        return true;
    }
}
