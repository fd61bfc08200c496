namespace Auctions.Data;

/// <summary>The order of the parts in a date such as 03/04/2020.</summary>
public enum DateOrder
{
    /// <summary>Decided from the cells; an error where they leave it open.</summary>
    Detect,

    /// <summary>03/04/2020 is 4 March.</summary>
    MonthFirst,

    /// <summary>03/04/2020 is 3 April.</summary>
    DayFirst,

    /// <summary>20/03/04 is 4 March 2020.</summary>
    YearFirst,
}
