using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Logs;

/// <summary>
/// Makes a machine's history of totals. It lays the periods end to end and spreads their stops evenly, so that every
/// sum is the log's. The history is marked, because its order and its single lengths are made up.
/// </summary>
internal sealed class TotalsTimeline
{
    private const long MaxStopsInAll = 10_000_000;

    private readonly Timeline timeline = new();
    private readonly List<TimedValue> good = [];
    private readonly List<TimedValue> scrap = [];
    private readonly ReasonLog reasons = new();
    private double now;

    private TotalsTimeline(long start) => now = start;

    private long Now => (long)Math.Round(now);

    /// <param name="periodSeconds">The working time of a period that does not state its own.</param>
    /// <param name="allPeriods">The periods in which any machine has a row.</param>
    /// <param name="end">Where the history ends.</param>
    public static MachineHistory Build(
        MachineRows rows,
        double? periodSeconds,
        IReadOnlyList<(long At, string Shift)> allPeriods,
        string path,
        out long end
    )
    {
        var totals = rows.Totals;
        var years =
            totals.Sum(row => (row.PeriodSeconds ?? periodSeconds ?? 0) + row.StoppedSeconds) / TotalsShape.MaxSeconds;
        if (totals.Sum(row => row.Stops ?? 1) > MaxStopsInAll || years > 50)
            throw new InputException(
                path,
                null,
                $"The totals of {Spelling.Shorten(rows.Name)} come to over 50 years or ten million stops.",
                "Check --duration-unit and --stops-column."
            );

        // In a list of stops, a day on which only others stopped was a day without any.
        var isListOfStops = totals.TrueForAll(row => row.IsOneStop);
        var hasRunTimes = totals.Exists(row => row.Activity == MachineActivity.Working);
        var byPeriod = totals.ToLookup(row => (row.At, row.Shift));
        var builder = new TotalsTimeline(allPeriods[0].At);
        foreach (var period in allPeriods.Where(period => isListOfStops || byPeriod.Contains(period)))
            builder.AddPeriod([.. byPeriod[period]], hasRunTimes ? 0 : periodSeconds);

        end = builder.Now;
        builder.timeline.Change(end, MachineActivity.Unknown);
        return new MachineHistory(rows.Name, builder.timeline)
        {
            Good = builder.good,
            Scrap = builder.scrap,
            Reasons = builder.reasons,
            TellsWaits = false,
            TellsScrap = totals.Exists(row => row.Scrap is not null),
            Totals = new KnownOfTotals(
                UpTime: hasRunTimes
                    || periodSeconds is not null
                    || totals.TrueForAll(row => row.PeriodSeconds is not null),
                Failures: totals.TrueForAll(row => row.Stops is not null),
                EachRepair: isListOfStops
            ),
        };
    }

    private void AddPeriod(List<PeriodTotals> rows, double? usualSeconds)
    {
        var own = rows.Exists(row => row.RepeatsPeriod)
            ? rows.DistinctBy(row => (row.PeriodSeconds, row.Good)).ToList()
            : rows;
        var stops = rows.FindAll(row => row.Activity != MachineActivity.Working && row.StoppedSeconds > 0);
        var stated =
            own.Count > 0 && own.TrueForAll(row => row.PeriodSeconds is not null)
                ? own.Sum(row => row.PeriodSeconds)
                : null;
        var length = stated ?? usualSeconds ?? TimeSpan.SecondsPerDay;
        var listedRunSeconds = rows.Where(row => row.Activity == MachineActivity.Working)
            .Sum(row => row.StoppedSeconds);
        var runSeconds = Math.Max(length - stops.Sum(row => row.StoppedSeconds), listedRunSeconds);

        // Work lies on both sides of every stop, so that each is seen to begin and to end. That takes a moment at
        // least.
        var count = stops.Sum(StopsIn);
        var secondsBetween = Math.Max(runSeconds / (count + 1), count > 0 ? 0.002 : 0);
        Add(MachineActivity.Working, secondsBetween);
        foreach (var row in stops)
        {
            for (var stop = 0; stop < StopsIn(row); stop++)
            {
                if (row.Activity == MachineActivity.Down)
                    reasons.Add(Now, row.Reason);
                Add(row.Activity, row.StoppedSeconds / StopsIn(row));
                Add(MachineActivity.Working, secondsBetween);
            }
        }

        AddParts(good, own.Sum(row => row.Good ?? 0));
        AddParts(scrap, own.Sum(row => row.Scrap ?? 0));
    }

    // A row with downtime has at least one stop, whatever it counts.
    private static long StopsIn(PeriodTotals row) => Math.Max(row.Stops ?? 1, 1);

    private void Add(MachineActivity activity, double seconds)
    {
        timeline.Change(Now, activity);
        now += 1e3 * seconds;
    }

    private void AddParts(List<TimedValue> list, long parts)
    {
        for (; parts > 0; parts -= TimedValue.MaxValue)
            list.Add(new TimedValue(Now, Math.Min(parts, TimedValue.MaxValue)));
    }
}
