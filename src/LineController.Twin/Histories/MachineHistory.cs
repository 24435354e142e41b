namespace LineController.Twin.Histories;

/// <summary>The parts that left a machine at one moment, in milliseconds since 1970.</summary>
internal readonly record struct MachineOutput(long At, int Good, int Scrap);

/// <summary>What a log of totals, or of stops with no time of day, can tell.</summary>
/// <param name="UpTime">For how long the machine ran.</param>
/// <param name="Failures">How many stops its downtime was.</param>
/// <param name="EachRepair">How long each of them was.</param>
internal sealed record KnownOfTotals(bool UpTime, bool Failures, bool EachRepair);

/// <summary>What one machine did, and how much of that its record is able to show.</summary>
internal sealed record MachineHistory(string Id, Timeline States)
{
    /// <summary>In order of time, how many good parts had left since the entry before.</summary>
    public List<TimedValue> Good { get; init; } = [];

    /// <summary>The same for scrap.</summary>
    public List<TimedValue> Scrap { get; init; } = [];

    /// <summary>Why it was down, where the record says.</summary>
    public ReasonLog Reasons { get; init; } = new();

    /// <summary>In order, the times when a journal has it down for a reason that the line file calls planned.</summary>
    public IReadOnlyList<TimeRange> PlannedStops { get; init; } = [];

    /// <summary>False where the log has parts alone, and so says nothing of failures.</summary>
    public bool TellsStates { get; init; } = true;

    /// <summary>True if the log is a list of stops. If it opens with a stop, that one began just then.</summary>
    public bool ListsStops { get; init; }

    /// <summary>True if the log gives the start and the end of each state.</summary>
    public bool StatesBothEnds { get; init; }

    /// <summary>False where "working" only means that the machine was up.</summary>
    public bool TellsWaits { get; init; } = true;

    /// <summary>True if scrap is recorded, so that having none means a yield of 100%.</summary>
    public bool TellsScrap { get; init; }

    /// <summary>True if each part is recorded just when it left, and not at a counter's next reading.</summary>
    public bool TimesEachPart { get; init; }

    /// <summary>Null unless only its sums are the log's, and the times of its states are made up.</summary>
    public KnownOfTotals? Totals { get; init; }

    /// <summary>The places of the buffer in front of it, where the starts and finishes of parts show them.</summary>
    public int? PlacesBefore { get; init; }

    /// <summary>How many parts it was seen to work on at once.</summary>
    public int Servers { get; init; } = 1;

    /// <summary>Each part's time on the machine. It is kept only where there are several servers.</summary>
    public IReadOnlyList<TimeRange> Stays { get; init; } = [];

    /// <summary>The time between samples, where its states were sampled.</summary>
    public double? SampleSeconds { get; init; }

    /// <summary>The time under each of the log's own words, before any gap or planned stop is taken out.</summary>
    public IReadOnlyDictionary<string, double> SecondsByWord { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// Adds up <see cref="Good"/> or <see cref="Scrap"/> after a range's start and up to its end. A part that leaves
    /// just at the start was made before it.
    /// </summary>
    public static long PartsIn(List<TimedValue> parts, TimeRange within)
    {
        var end = TimedValue.CountUpTo(parts, within.To);
        var total = 0L;
        for (var i = TimedValue.CountUpTo(parts, within.From); i < end; i++)
            total += parts[i].Value;
        return total;
    }

    /// <summary>Good parts and scrap together, in order of time, after a range's start and up to its end.</summary>
    public IEnumerable<MachineOutput> Outputs(TimeRange within)
    {
        var nextGood = TimedValue.CountUpTo(Good, within.From);
        var nextScrap = TimedValue.CountUpTo(Scrap, within.From);
        while (nextGood < Good.Count || nextScrap < Scrap.Count)
        {
            var at = Math.Min(TimedValue.AtOrNever(Good, nextGood), TimedValue.AtOrNever(Scrap, nextScrap));
            if (at > within.To)
                yield break;

            var good = SumAt(at, Good, ref nextGood);
            var scrap = SumAt(at, Scrap, ref nextScrap);
            if (good + scrap > 0)
                yield return new MachineOutput(at, good, scrap);
        }
    }

    // Adds up the entries of one moment, and moves the index past them.
    private static int SumAt(long at, List<TimedValue> parts, ref int next)
    {
        var total = 0;
        while (next < parts.Count && parts[next].At == at)
            total += parts[next++].Value;
        return total;
    }
}
