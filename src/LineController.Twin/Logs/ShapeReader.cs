using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Logs;

/// <summary>Reads the rows of a log of one shape. To add a shape, derive from this and list it in LogShapes.</summary>
/// <remarks>
/// A method here that returns a string returns what is wrong with the row, or null. It does not throw, as millions of
/// bad rows may have to be skipped.
/// </remarks>
internal abstract class ShapeReader
{
    protected const string NoMachine = "This row names no machine.";

    private readonly QualityScale? quality;
    private readonly (int Index, ColumnRole Role, string Lane)[] counters;

    /// <param name="hasDurations">False where a row's duration is not the length of an interval at its time.</param>
    protected ShapeReader(LogLayout layout, RowRecorder recorder, bool hasDurations = true)
    {
        Layout = layout;
        Columns = layout.Columns;
        Recorder = recorder;
        Times = new RowTimeReader(layout, hasDurations);
        Reasons = new StopReasons(Columns, layout.Vocabulary);
        FileName = Path.GetFileNameWithoutExtension(layout.Table.Path);
        quality = Columns[ColumnRole.Quality] is { } column ? new QualityScale(column) : null;

        ColumnRole[] roles = [ColumnRole.Count, ColumnRole.Total, ColumnRole.Scrap];
        counters =
        [
            .. roles.Where(Columns.Has).Select(role => (Columns[role]!.Index, role, "")),
            .. Columns.LaneCounters.Select(lane => (lane.Column.Index, lane.Role, lane.Column.Title)),
        ];
    }

    public RowTimeReader Times { get; }

    public StopReasons Reasons { get; }

    /// <summary>How many rows were marked as not to be believed.</summary>
    public long BadSamples { get; private set; }

    protected LogLayout Layout { get; }

    protected Columns Columns { get; }

    protected RowRecorder Recorder { get; }

    /// <summary>The name of the machine of a log that names none.</summary>
    protected string FileName { get; }

    /// <summary>Reads one row, whose time is known.</summary>
    public abstract string? Read(TableRow row, TimeRange time);

    /// <summary>What was assumed. It is complete only once all the rows have been read.</summary>
    public virtual IEnumerable<Assumption> Assumptions()
    {
        if (quality is not null)
            yield return new(
                "Good samples",
                $"{quality.Description}; {BadSamples} others are unknown time",
                "--quality-column"
            );
        foreach (var assumption in Times.Assumptions().Concat(Reasons.Assumptions()))
            yield return assumption;
    }

    /// <summary>What the user should know of a log of this shape before believing its figures.</summary>
    public virtual IEnumerable<LogWarning> Warnings() => [];

    /// <summary>Empty if the row, or the log, has none.</summary>
    public string ReasonOf(TableRow row) => Columns.CellOf(row, ColumnRole.Reason);

    protected string MachineOf(TableRow row) =>
        Columns.Has(ColumnRole.Machine) ? Columns.CellOf(row, ColumnRole.Machine) : FileName;

    /// <exception cref="InputException">The user chose this shape for a log that lacks one of its columns.</exception>
    protected ColumnSample Require(ColumnRole role) =>
        Columns[role]
        ?? throw Layout.Table.Error(
            null,
            $"No {Columns.NameOf(role)} column was found.",
            $"Name it with {Columns.FlagFor(role)}."
        );

    /// <summary>True if the row's quality is bad. Ask once for each row.</summary>
    protected bool IsBadSample(TableRow row)
    {
        var isBad = quality?.IsGood(Columns.CellOf(row, ColumnRole.Quality)) == false;
        if (isBad)
            BadSamples++;
        return isBad;
    }

    /// <summary>True if the row has a time and nothing else, as a logger's sign of life has.</summary>
    protected bool IsBlank(TableRow row) =>
        Columns.CellOf(row, ColumnRole.State).Length + Columns.CellOf(row, ColumnRole.Event).Length == 0
        && Columns.CellOf(row, ColumnRole.Fault).Length + Columns.CellOf(row, ColumnRole.Count).Length == 0;

    protected string? ReadCounts(TableRow row, string machine, TimeRange time)
    {
        foreach (var (index, role, lane) in counters)
        {
            var laneOfRow = lane.Length > 0 ? lane : Columns.CellOf(row, ColumnRole.Lane);
            if (Recorder.AddCount(machine, role, laneOfRow, Columns.Cell(row, index), time) is { } fault)
                return fault;
        }
        return null;
    }

    /// <summary>The number of the row's word. A failure may turn out to be none, by the row's flag or reason.</summary>
    protected int WordOf(TableRow row, string text)
    {
        var word = Recorder.WordOf(text);
        var isStop = Recorder.MeaningOf(word).Activity == MachineActivity.Down;
        return isStop && Reasons.Judge(row) is not MachineActivity.Down and var activity
            ? Recorder.WordOf(activity)
            : word;
    }
}
