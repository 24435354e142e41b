using InfluxDB.Client.Writes;
using LineController.Core.Live;
using LineController.Service.Journal;

namespace LineController.Service.Telemetry;

/// <summary>Follows a journal with a line of its own, and turns it into points.</summary>
internal sealed class JournalPoints
{
    private readonly JournalReader journal;
    private readonly LinePoints points;
    private LiveLine? line;

    public JournalPoints(JournalReader journal, long after)
    {
        this.journal = journal;
        (line, Position) = journal.Recover(after) is var (recovered, id) ? (recovered, id) : (null, 0);
        points = new LinePoints("live", line is null ? null : LineView.Of(line));
    }

    /// <summary>The last entry that has been turned into points.</summary>
    public long Position { get; private set; }

    /// <summary>The points of the next entries, up to about what goes into one request.</summary>
    public List<PointData> Next()
    {
        var next = new List<PointData>();
        foreach (var entry in journal.EntriesAfter(Position).Take(2_000).TakeWhile(_ => next.Count < 4_000))
        {
            (line, Position) = (journal.Rerun(line, entry), entry.Id);
            next.AddRange(points.Of(entry, line));
        }
        return next;
    }
}
