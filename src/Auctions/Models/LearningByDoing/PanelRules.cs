namespace Auctions.Models.LearningByDoing;

/// <summary>How dated bids become a panel of firms. The defaults are the paper's, where it has one.</summary>
public sealed record PanelRules
{
    /// <summary>The role of a job's length in calendar days.</summary>
    public const string DurationRole = "duration";

    /// <summary>The role that is 1 for the winner, for files in which the lowest bid need not win.</summary>
    public const string WonRole = "won";

    /// <summary>A firm not seen for this long is new. The same span at the start of the data only builds histories.</summary>
    public double AbsenceYears { get; init => field = Require.Positive(value, nameof(AbsenceYears)); } = 2;

    /// <summary>
    /// An old firm is large if its recent awards exceed this, in the money of the bids. The role <c>small</c>, if given, overrides it.
    /// </summary>
    public double LargeReceipts { get; init => field = Require.Positive(value, nameof(LargeReceipts)); } = 10_000_000;

    /// <summary>The span over which awards are summed. While the data are younger than this, the threshold is lowered in proportion.</summary>
    public double ReceiptYears { get; init => field = Require.Positive(value, nameof(ReceiptYears)); } = 3;

    /// <summary>The number of wins at which a new firm becomes old.</summary>
    public int ExperienceCap { get; init => field = Require.Between(value, 2, 20, nameof(ExperienceCap)); } = 5;

    /// <summary>A job's length in calendar days, where the role <c>duration</c> does not give it.</summary>
    public double DefaultDuration { get; init => field = Require.Between(value, 1, 36_500, nameof(DefaultDuration)); } = 120;

    /// <summary>
    /// The number of levels of a large firm's backlog. A level is one unfinished job or, for a firm that usually has many, the whole number of
    /// jobs that puts its usual load near the middle level.
    /// </summary>
    public int BacklogLevels { get; init => field = Require.Between(value, 1, 8, nameof(BacklogLevels)); } = 3;

    /// <summary>
    /// Whether a small firm that was already there at the start is kept apart until it has been seen to reach <see cref="ExperienceCap"/>.
    /// It may have entered just before the data begin, so it is no benchmark for a firm that has finished learning. The paper does not do this.
    /// </summary>
    public bool SeparateCensored { get; init; } = true;
}
