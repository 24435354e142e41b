using LineController.Core.Files;

namespace LineController.Twin.Logs;

/// <summary>
/// Takes the rows of one log through the reader for its shape, and deals with those that cannot be read.
/// </summary>
internal sealed class RowReader
{
    private readonly LogTable table;
    private readonly CollectedRows collected;
    private readonly LogShape shape;
    private readonly RowRecorder recorder;
    private int? firstSkipped;

    /// <param name="preview">If it is given, it receives what each row is taken to say.</param>
    public RowReader(LogTable table, LogOptions options, CollectedRows collected, List<UnderstoodRow>? preview = null)
    {
        this.table = table;
        this.collected = collected;
        collected.Vocabulary.IsLogOfParts = false;
        Layout = new LogLayout(table, options, collected.Vocabulary);
        recorder = new RowRecorder(Layout, collected) { Preview = preview };
        shape = LogShapes.Choose(Layout);
        Shape = shape.Open(Layout, recorder);
    }

    public LogLayout Layout { get; }

    public ShapeReader Shape { get; }

    public long RowsSeen { get; private set; }

    public long RowsSkipped { get; private set; }

    /// <exception cref="InputException">A row cannot be read, and may not be skipped.</exception>
    public void Read(IEnumerable<TableRow> rows, CancellationToken cancellation)
    {
        foreach (var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            RowsSeen++;
            var fault = ReadRow(row);
            if (fault is null)
                continue;
            if (!Layout.Options.SkipBadRows && !IsRemark(row))
                throw table.Error(row.Line, fault, "Mend the row, or add --skip-bad-rows.");

            RowsSkipped++;
            firstSkipped ??= row.Line;
        }
    }

    /// <summary>What was assumed. It is complete only once all the rows have been read.</summary>
    public IEnumerable<Assumption> Assumptions()
    {
        yield return new Assumption("Shape", shape.Description, "--shape");
        foreach (var assumption in Layout.Assumptions().Concat(Shape.Assumptions()))
            yield return assumption;
        if (RowsSkipped > 0)
            yield return new("Rows left out", $"{RowsSkipped}, the first on line {firstSkipped}", "--skip-bad-rows");
    }

    // A remark is a title, a row of units or a total: something with no time, no known machine and no known state.
    private bool IsRemark(TableRow row)
    {
        var columns = Layout.Columns;
        var time = columns.CellOf(row, columns.Has(ColumnRole.Time) ? ColumnRole.Time : ColumnRole.End);
        var beginsLikeTime = time.Length > 0 && char.IsAsciiDigit(time[0]);
        return Shape.Times.ReadFirstTime(row) is null
            && !beginsLikeTime
            && !collected.HasSeen(columns.CellOf(row, ColumnRole.Machine))
            && collected.Vocabulary.Lookup(columns.CellOf(row, ColumnRole.State)) is null;
    }

    private string? ReadRow(TableRow row)
    {
        if (HasValuesBeyondHeadings(row))
        {
            return "This row has more values than there are headings. "
                + "Is there a separator inside a value, such as a decimal comma?";
        }
        if (Shape.Times.Read(row, out var time) is { } fault)
            return fault;

        collected.CountRow(time);
        recorder.Line = row.Line;
        recorder.Reason = Shape.ReasonOf(row);
        return Shape.Read(row, time);
    }

    private bool HasValuesBeyondHeadings(TableRow row)
    {
        var width = table.Headings.Length;
        return width > 0 && row.Cells.Length > width && row.Cells.Skip(width).Any(cell => cell.Length > 0);
    }
}
