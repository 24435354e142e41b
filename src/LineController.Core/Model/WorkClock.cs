namespace LineController.Core.Model;

/// <summary>
/// Converts between elapsed time and working time, which runs only while the plant works. Both count in time units
/// from the plant's start. The controller and the twin know only working time, and that alone keeps demand from
/// accruing over a weekend.
/// </summary>
/// <remarks>The calendar is expanded day by day as far as it is asked about. Any thread may ask.</remarks>
internal sealed class WorkClock
{
    // Further than any schedule reaches. It ends the search in a calendar that never works.
    private const int MaxDays = 366 * 200;
    private const double MaxSeconds = MaxDays * 86_400.0;

    // The plant counts as working at a time if it does some work within this many seconds.
    private const double LookAheadSeconds = 0.001;

    private readonly ShiftCalendar? calendar;
    private readonly double unitSeconds;
    private readonly DateOnly firstDay;

    private readonly Lock periodsLock = new();
    private readonly List<WorkPeriod> periods = [];
    private int expandedDays;

    public WorkClock(Plant plant)
    {
        calendar = plant.Calendar;
        unitSeconds = plant.TimeUnit.Seconds();
        if (calendar is not null)
            firstDay = calendar.DateAt(calendar.Start);
    }

    /// <summary>False if all time is working time.</summary>
    public bool HasCalendar => calendar is not null;

    /// <summary>False for an elapsed time that lies beyond the two centuries for which a calendar is kept.</summary>
    public bool Reaches(double elapsed) => calendar is null || elapsed * unitSeconds < MaxSeconds;

    /// <summary>How much of the first <paramref name="elapsed"/> time units is working time.</summary>
    public double WorkedBy(double elapsed)
    {
        if (calendar is null)
            return elapsed;

        var elapsedSeconds = Math.Clamp(elapsed * unitSeconds, -MaxSeconds, MaxSeconds);
        var instant = calendar.Start + TimeSpan.FromSeconds(elapsedSeconds);
        lock (periodsLock)
        {
            ExpandUntil(last => last.Period.From > instant);
            var begun = CountLeading(work => work.Period.From <= instant);
            if (begun == 0)
                return 0;
            return periods[begun - 1].WorkedBy(instant).TotalSeconds / unitSeconds;
        }
    }

    /// <summary>The earliest elapsed time by which the plant has worked this long. Infinity if it never has.</summary>
    public double ElapsedBy(double worked)
    {
        if (calendar is null || double.IsInfinity(worked) || worked <= 0)
            return worked;

        var target = TimeSpan.FromSeconds(Math.Min(worked * unitSeconds, MaxSeconds));
        lock (periodsLock)
        {
            ExpandUntil(last => last.WorkedBefore >= target);
            var tooEarly = CountLeading(work => work.WorkedByEnd < target);
            if (tooEarly == periods.Count)
                return double.PositiveInfinity;

            var reaching = periods[tooEarly];
            var instant = reaching.Period.From + (target - reaching.WorkedBefore);
            return (instant - calendar.Start).TotalSeconds / unitSeconds;
        }
    }

    /// <summary>True if the plant is at work at this elapsed time.</summary>
    public bool IsWorking(double elapsed) => WorkedBy(elapsed + LookAheadSeconds / unitSeconds) > WorkedBy(elapsed);

    /// <summary>Adds the periods of further days until the last period is far enough on.</summary>
    private void ExpandUntil(Func<WorkPeriod, bool> isFarEnough)
    {
        var sinceStart = new Period(calendar!.Start, DateTimeOffset.MaxValue);
        while (expandedDays < MaxDays && (periods.Count == 0 || !isFarEnough(periods[^1])))
        {
            var day = firstDay.AddDays(expandedDays);
            expandedDays++;
            foreach (var period in calendar.WorkOn(day))
                Append(sinceStart.Within(period));
        }
    }

    private void Append(Period period)
    {
        if (period.IsEmpty)
            return;
        var workedBefore = periods.Count == 0 ? TimeSpan.Zero : periods[^1].WorkedByEnd;
        periods.Add(new WorkPeriod(period, workedBefore));
    }

    /// <summary>Counts by bisection the periods that meet a condition, which must all come before the rest.</summary>
    private int CountLeading(Func<WorkPeriod, bool> condition)
    {
        var low = 0;
        var high = periods.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (condition(periods[middle]))
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    /// <summary>A period of unbroken work, with the working time that went before it.</summary>
    private readonly record struct WorkPeriod(Period Period, TimeSpan WorkedBefore)
    {
        public TimeSpan WorkedByEnd => WorkedBefore + Period.Length;

        public TimeSpan WorkedBy(DateTimeOffset instant) =>
            instant < Period.To ? WorkedBefore + (instant - Period.From) : WorkedByEnd;
    }
}
