namespace Auctions.Models.LearningByDoing;

/// <summary>One firm at one auction. Its state comes from earlier dates alone, so the auctions of one day do not affect each other.</summary>
public readonly record struct PanelRow
{
    /// <summary>The auction's index in the panel's data.</summary>
    public int Auction { get; init; }

    /// <summary>The firm's id.</summary>
    public string Firm { get; init; }

    /// <summary>The auction's date.</summary>
    public DateOnly Date { get; init; }

    /// <summary>The row's number in the source.</summary>
    public int RowNumber { get; init; }

    /// <summary>The firm's kind.</summary>
    public FirmKind Kind { get; init; }

    /// <summary>s: its wins since it entered, or since the data begin.</summary>
    public int Experience { get; init; }

    /// <summary>Whether it is a small firm whose true experience is unknown: see <see cref="PanelRules.SeparateCensored"/>.</summary>
    public bool Censored { get; init; }

    /// <summary>Its unfinished jobs.</summary>
    public int Jobs { get; init; }

    /// <summary>z: its level of backlog. See <see cref="PanelRules.BacklogLevels"/>.</summary>
    public int Backlog { get; init; }

    /// <summary>Whether it bid.</summary>
    public bool Entered { get; init; }

    /// <summary>Its bid; NaN if it made no usable one.</summary>
    public double Bid { get; init; }

    /// <summary>Whether it won.</summary>
    public bool Won { get; init; }

    /// <summary>Whether the auction is late enough for new firms to be told from old ones.</summary>
    public bool Classified { get; init; }

    /// <summary>The firm's position in order of first appearance.</summary>
    internal int FirmIndex { get; init; }

    /// <summary>How many times the firm has come back after an absence.</summary>
    internal int Spell { get; init; }

    /// <summary>For a large firm, the mean level of backlog of the other large firms.</summary>
    internal double RivalBacklog { get; init; }
}
