namespace Auctions.Models.LearningByDoing;

/// <summary>
/// Numbers the states of a firm: new with 0 to <paramref name="Cap"/> - 1 wins, old small, a spare one, and old large at each level of backlog.
/// The spare state is a small firm with a censored history in the estimator, and a small firm at work in the solver.
/// </summary>
internal readonly record struct FirmStates(int Cap, int Levels)
{
    public const double DaysPerYear = 365.25;

    /// <summary>A cell is a state, but a large firm's state is split into this many bands of its rivals' backlog.</summary>
    public const int Bands = 3;

    public static IReadOnlyList<FirmKind> Kinds { get; } = Enum.GetValues<FirmKind>();

    public int Small => Cap;

    public int Censored => Cap + 1;

    public int Busy => Cap + 1;

    public int Count => Cap + 2 + Levels;

    public int Cells => Large(0) + Levels * Bands;

    public static string Name(FirmKind kind) => kind == FirmKind.New ? "new" : kind == FirmKind.OldSmall ? "old small" : "old large";

    public int Large(int level) => Cap + 2 + level;

    public int Level(int state) => Math.Max(0, state - Cap - 2);

    public int Cell(int state, int band) => state < Large(0) ? state : Large(0) + Level(state) * Bands + band;

    public int StateOf(int cell) => cell < Large(0) ? cell : Large((cell - Large(0)) / Bands);

    public IEnumerable<int> CellsOf(int state) => Enumerable.Range(Cell(state, 0), state < Large(0) ? 1 : Bands);

    public FirmKind Kind(int state) => state < Cap ? FirmKind.New : state < Cap + 2 ? FirmKind.OldSmall : FirmKind.OldLarge;

    public int Of(PanelRow row) =>
        row.Kind == FirmKind.New ? row.Experience : row.Kind == FirmKind.OldLarge ? Large(row.Backlog) : row.Censored ? Censored : Small;

    public string Name(int state) =>
        state < Cap ? $"new, {Text.Count(state, "win")}"
        : state == Small ? "old small"
        : state == Censored ? "old small, censored"
        : Text.Of($"old large, backlog {Level(state)}");
}
