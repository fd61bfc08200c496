namespace Auctions.Models.LearningByDoing;

/// <summary>The three kinds of firm of Jeziorski, Krasnokutskaya and Tiererova (2017).</summary>
public enum FirmKind
{
    /// <summary>Y: an entrant that is still gaining experience.</summary>
    New,

    /// <summary>OS: an established firm that works on one job at a time.</summary>
    OldSmall,

    /// <summary>OL: an established firm that takes on several jobs, at a cost that rises with its backlog.</summary>
    OldLarge,
}

/// <summary>One number for each kind of firm.</summary>
/// <param name="New">That of new firms.</param>
/// <param name="OldSmall">That of old small firms.</param>
/// <param name="OldLarge">That of old large firms.</param>
public sealed record ByKind(double New, double OldSmall, double OldLarge)
{
    /// <summary>The number for a kind.</summary>
    public double Of(FirmKind kind) => kind == FirmKind.New ? New : kind == FirmKind.OldSmall ? OldSmall : OldLarge;

    internal static ByKind From(Func<FirmKind, double> value) => new(value(FirmKind.New), value(FirmKind.OldSmall), value(FirmKind.OldLarge));
}
