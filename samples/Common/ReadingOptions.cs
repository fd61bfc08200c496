using System.CommandLine;
using Auctions.Data;
using Auctions.IO;

namespace Auctions.Samples.Common;

/// <summary>The options that say how a file is read, joined and cleaned. The library's errors name them.</summary>
internal sealed class ReadingOptions
{
    private readonly Option<string> join =
        Cli.Option<string>("--join", "FILE", "A second file, with one row for each auction.");
    private readonly Option<string> on =
        Cli.Option<string>("--on", "KEY[=KEY]",
            "The join's key, and its name in the second file. Default: the auction's column.");
    private readonly Option<bool> matchedOnly =
        Cli.Option<bool>("--matched-only", null, "Leave out joined auctions that have no bids.");
    private readonly Option<string> sheet = Cli.Option<string>("--sheet", "NAME", "The worksheet of FILE.");
    private readonly Option<string> joinSheet =
        Cli.Option<string>("--join-sheet", "NAME", "The worksheet to join, from the second file or else from FILE.");
    private readonly Option<int?> headerRow = Cli.Option<int?>("--header-row", "N", "The row of the header in FILE.");
    private readonly Option<string> delimiter =
        Cli.Option<string>("--delimiter", "CHAR", "The character between cells, or tab.");
    private readonly Option<string> encoding =
        Cli.Option<string>("--encoding", "NAME", "The text's encoding, such as windows-1250.");
    private readonly Option<string> decimalMark = Cli.Option<string>("--decimal", "point|comma", "The decimal mark.");
    private readonly Option<string> dates =
        Cli.Option<string>("--dates", "month-first|day-first|year-first", "The order of a date's parts.");
    private readonly Option<string[]> missing =
        Cli.Option<string[]>("--missing", "TEXT", "Another spelling of a missing value. Repeatable.");
    private readonly Option<string> emptyBids =
        Cli.Option<string>("--empty-bids", "stayed-out|missing", "What a row with an empty bid means.");
    private readonly Option<double?> outlierRatio =
        Cli.Option<double?>("--outlier-ratio", "R",
            "Set aside bids over R times or under 1/R of the estimate. Default: 10; Infinity keeps all.");
    private readonly Option<bool> keepRepeats =
        Cli.Option<bool>("--keep-repeated-firms", null, "Keep all of a firm's bids in an auction, not only its best.");
    private readonly Option<bool> sumItems = Cli.Flag("--sum-items", "Each row is a pay item: sum them for each firm.");
    private readonly Option<string> estimateRow =
        Cli.Option<string>("--estimate-row", "NAME|first|last", "The estimate's name among the firms, or its place.");
    private readonly Option<string[]> ignoredFirms =
        Cli.Option<string[]>("--ignore-firm", "NAME", "A name among the firms whose rows are no bids. Repeatable.");
    private readonly Option<bool> keepSummaries =
        Cli.Flag("--keep-summary-rows", "Read as bids the rows that look like an estimate, a total or an average.");
    private readonly Option<int?> maxRows = Cli.Option<int?>("--max-rows", "N", "The most rows. Default: 5000000.");
    private readonly Option<int?> maxColumns = Cli.Option<int?>("--max-columns", "N", "The most columns. Default: 2000.");
    private readonly Option<int?> maxBidders =
        Cli.Option<int?>("--max-bidders", "N", "The most potential bidders in an auction. Default: 500.");

    public Option[] All =>
    [
        join, on, matchedOnly, sheet, joinSheet, headerRow, delimiter, encoding, decimalMark, dates, missing,
        emptyBids, outlierRatio, keepRepeats, sumItems, estimateRow, ignoredFirms, keepSummaries,
        maxRows, maxColumns, maxBidders,
    ];

    public BidData Read(string[] paths, Columns columns, DataRules rules, SampleContext context)
    {
        var options = Options(context);
        rules = rules with
        {
            OutlierRatio = context.Get(outlierRatio) ?? rules.OutlierRatio,
            KeepRepeatedFirms = context.Get(keepRepeats) || rules.KeepRepeatedFirms,
            SumItems = context.Get(sumItems),
            EstimateRow = context.Get(estimateRow),
            IgnoredFirms = [.. context.Get(ignoredFirms) ?? []],
            KeepSummaryRows = context.Get(keepSummaries),
            EmptyBidsStayedOut = Choice<bool?>(context, emptyBids, ("stayed-out", true), ("missing", false)) ?? rules.EmptyBidsStayedOut,
            MaxPotentialBidders = context.Get(maxBidders) ?? rules.MaxPotentialBidders,
        };
        Table ReadBids(ReadOptions how) => paths is [var path]
            ? BidFile.ReadTable(path, how, context.Cancellation)
            : BidFile.ReadAll(paths, how, context.Cancellation);
        var table = ReadBids(options);
        if (context.Has(join) || context.Has(joinSheet))
        {
            options = options with { Sheet = context.Get(joinSheet), HeaderRow = null };
            var other = context.Get(join) is { } second
                ? BidFile.ReadTable(second, options, context.Cancellation)
                : ReadBids(options);
            string[] keys = (context.Get(on) ?? columns.Auction ?? Roles.Auction).Split('=', 2);
            table = table.Join(other, keys[0], keys[^1], keepUnmatched: !context.Get(matchedOnly));
        }
        else if (context.Has(on) || context.Has(matchedOnly))
        {
            throw new BidDataException("--on and --matched-only need --join or --join-sheet.");
        }
        return BidData.From(table, columns, rules);
    }

    public Table ReadOther(string path, SampleContext context) =>
        BidFile.ReadTable(path, Options(context) with { Sheet = null, HeaderRow = null }, context.Cancellation);

    private static T? Choice<T>(SampleContext context, Option<string> option, params (string Word, T Value)[] choices) =>
        context.Get(option) is not { } word ? default
        : Array.FindIndex(choices, choice => choice.Word.Equals(word, StringComparison.OrdinalIgnoreCase)) is >= 0 and var found
            ? choices[found].Value
        : throw new BidDataException(
            $"{option.Name} is \"{word}\", but must be one of: {string.Join(", ", choices.Select(choice => choice.Word))}.");

    private ReadOptions Options(SampleContext context)
    {
        var defaults = new ReadOptions();
        return new ReadOptions
        {
            Sheet = context.Get(sheet),
            HeaderRow = context.Get(headerRow),
            Delimiter = context.Get(delimiter) switch
            {
                null => null,
                "tab" or @"\t" => '\t',
                [var one] => one,
                var text => throw new BidDataException($"--delimiter is \"{text}\", but must be one character, or tab."),
            },
            Encoding = context.Get(encoding),
            DecimalMark = Choice(context, decimalMark, ("point", DecimalMark.Point), ("comma", DecimalMark.Comma)),
            DateOrder = Choice(
                context, dates, ("month-first", DateOrder.MonthFirst), ("day-first", DateOrder.DayFirst), ("year-first", DateOrder.YearFirst)),
            MissingValues = [.. context.Get(missing) ?? []],
            MaxRows = context.Get(maxRows) ?? defaults.MaxRows,
            MaxColumns = context.Get(maxColumns) ?? defaults.MaxColumns,
        };
    }
}
