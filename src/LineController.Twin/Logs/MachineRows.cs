using LineController.Twin.Histories;

namespace LineController.Twin.Logs;

/// <summary>
/// One machine's rows, at eight or sixteen bytes to a row. Until <see cref="Sort"/> they are as they were read: in any
/// order, and perhaps there twice.
/// </summary>
internal sealed class MachineRows(string name)
{
    /// <summary>The end of an interval that had not ended when the log was saved.</summary>
    public const long OpenEnd = TimedValue.MaxAt;

    private const long NoChangeYet = -1;
    private const int MaxRank = TimedValue.MaxValue >> Vocabulary.NumberBits;

    private readonly List<TimedValue> openIntervals = [];
    private long lastChangeAt = NoChangeYet;
    private int lastChangeWord;
    private int lastChangeRank;
    private long forwardLessBackwardSteps;

    public string Name { get; set; } = name;

    /// <summary>
    /// Changes of state, or samples of it. The low bits of each value are the word's number. The high bits are the
    /// row's rank among those of the same moment, so that sorting keeps their order.
    /// </summary>
    public List<TimedValue> Changes { get; } = [];

    /// <summary>Where intervals of a state begin, each with its word's number.</summary>
    public List<TimedValue> IntervalStarts { get; } = [];

    /// <summary>Where they end, each with its word's number.</summary>
    public List<TimedValue> IntervalEnds { get; } = [];

    /// <summary>When parts were loaded, each with its <see cref="PartNumber"/>.</summary>
    public List<TimedValue> PartStarts { get; } = [];

    /// <summary>When good parts left, each with its <see cref="PartNumber"/>.</summary>
    public List<TimedValue> PartFinishes { get; } = [];

    /// <summary>When parts left as scrap, each with its <see cref="PartNumber"/>.</summary>
    public List<TimedValue> PartRejects { get; } = [];

    /// <summary>The readings of each counter of parts, or its parts per row, by its role and its lane.</summary>
    public Dictionary<(ColumnRole Role, string Lane), List<TimedValue>> Counters { get; } = [];

    /// <summary>The changes of a fault signal, where the machine has one beside its state.</summary>
    public MachineRows? Faults { get; set; }

    /// <summary>The reasons in the rows that show it down.</summary>
    public ReasonLog Reasons { get; } = new();

    /// <summary>The rows of a log that has no times of day.</summary>
    public List<PeriodTotals> Totals { get; } = [];

    public bool HasIntervals => IntervalStarts.Count > 0;

    public bool HasStates => Changes.Count > 0 || HasIntervals;

    /// <summary>True if the changes went back in time more often than forward as they were read.</summary>
    public bool IsNewestFirst => forwardLessBackwardSteps < 0;

    /// <summary>How many changes and events were left out because they were there twice.</summary>
    public long Duplicates { get; private set; }

    /// <summary>The number of the word in a change, or in an interval's start or end.</summary>
    public static int WordOf(TimedValue entry) => entry.Value & (Vocabulary.MaxWords - 1);

    public IEnumerable<List<TimedValue>> CountersOf(ColumnRole role) =>
        Counters.Where(counter => counter.Key.Role == role).Select(counter => counter.Value);

    public void AddCount(ColumnRole role, string lane, TimedValue count)
    {
        if (!Counters.TryGetValue((role, lane), out var counts))
            Counters[(role, lane)] = counts = [];
        counts.Add(count);
    }

    public void AddChange(long at, int word)
    {
        if (at == lastChangeAt && word == lastChangeWord)
        {
            Duplicates++;
            return;
        }
        if (lastChangeAt != NoChangeYet)
            forwardLessBackwardSteps += Math.Sign(at - lastChangeAt);

        var rank = at == lastChangeAt ? Math.Min(lastChangeRank + 1, MaxRank) : 0;
        Changes.Add(new TimedValue(at, (rank << Vocabulary.NumberBits) | word));
        lastChangeAt = at;
        lastChangeWord = word;
        lastChangeRank = rank;
    }

    public void AddInterval(TimeRange interval, int word)
    {
        if (interval.To == interval.From)
            return;

        var start = new TimedValue(interval.From, word);
        IntervalStarts.Add(start);
        if (interval.To == OpenEnd)
            openIntervals.Add(start);
        else
            IntervalEnds.Add(new TimedValue(interval.To, word));
    }

    /// <summary>Puts every list in order of time and drops duplicates. Call it once, after the last row.</summary>
    public void Sort()
    {
        Duplicates += TimedValue.SortAndDropDuplicates(Changes);
        Duplicates += TimedValue.SortAndDropDuplicates(PartStarts);
        Duplicates += TimedValue.SortAndDropDuplicates(PartFinishes);
        Duplicates += TimedValue.SortAndDropDuplicates(PartRejects);
        foreach (var counts in Counters.Values)
            TimedValue.SortAndDropDuplicates(counts);
        Faults?.Sort();

        // An interval that is there twice only overlaps itself, so it can stay.
        TimedValue.Sort(IntervalStarts);
        IntervalEnds.AddRange(openIntervals.Select(EndOfOpenInterval));
        TimedValue.Sort(IntervalEnds);
    }

    // An interval with no end lasts until the next begins.
    private TimedValue EndOfOpenInterval(TimedValue start)
    {
        var next = TimedValue.CountUpTo(IntervalStarts, start.At);
        var end = next < IntervalStarts.Count ? IntervalStarts[next].At : OpenEnd;
        return new TimedValue(end, start.Value);
    }
}
