namespace LineController.Core.Model;

/// <summary>A span of working time for which maintenance is planned.</summary>
internal readonly record struct MaintenanceWindow(double From, double To)
{
    public static MaintenanceWindow Never { get; } = new(double.PositiveInfinity, double.PositiveInfinity);

    public double Length => To - From;
}

/// <summary>Turns maintenance that goes by the calendar into working time.</summary>
internal static class MaintenanceCalendar
{
    // With shifts, the mean loss is taken over this many stops. A weekly one then meets a year's holidays.
    private const int StopsAveraged = 52;

    // A run that starts part-way has this many stops at their own times, and later ones at their mean interval.
    private const int StopsListed = 20;

    /// <summary>The stop with this number, from 0. One that falls between shifts has no length.</summary>
    public static MaintenanceWindow Window(this Maintenance maintenance, long number, WorkClock clock)
    {
        if (maintenance.FirstStart is not { } first || (number > 0 && maintenance.Every is null))
            return MaintenanceWindow.Never;

        var start = first + number * (maintenance.Every ?? 0);
        if (!clock.Reaches(start))
            return MaintenanceWindow.Never;

        return new MaintenanceWindow(clock.WorkedBy(start), clock.WorkedBy(start + maintenance.Takes));
    }

    /// <summary>The stops that take some of the working time between two times.</summary>
    public static IEnumerable<MaintenanceWindow> WindowsBetween(
        this Maintenance maintenance,
        double from,
        double to,
        WorkClock clock
    )
    {
        var firstElapsed = clock.ElapsedBy(from);
        if (double.IsInfinity(firstElapsed))
            yield break;

        for (var number = maintenance.FirstNotOverBy(firstElapsed); ; number++)
        {
            var window = maintenance.Window(number, clock);
            if (window.From >= to)
                yield break;
            if (window.Length > 0 && window.To > from)
                yield return window;
        }
    }

    /// <summary>The number of the first stop that has not ended by this time since the plant's start.</summary>
    public static long FirstNotOverBy(this Maintenance maintenance, double elapsed)
    {
        var sinceFirstEnd = elapsed - (maintenance.FirstStart + maintenance.Takes ?? double.PositiveInfinity);
        if (sinceFirstEnd < 0)
            return 0;

        return maintenance.Every is { } every ? (long)(sinceFirstEnd / every) + 1 : 1;
    }

    /// <summary>
    /// The plant with its maintenance on a clock of working time alone, whose zero is this working time.
    /// </summary>
    public static Plant WithMaintenanceFrom(this Plant plant, double now, WorkClock clock)
    {
        return plant.WithMachines(machine => machine.Maintenance.Count == 0 ? machine : Shift(machine));

        Machine Shift(Machine machine) =>
            machine with
            {
                Maintenance = [.. machine.Maintenance.SelectMany(stop => stop.SeenFrom(now, clock))],
            };
    }

    /// <summary>The share of working time that it takes in the long run. Zero unless the calendar repeats it.</summary>
    public static double ShareOfTime(this Maintenance maintenance, WorkClock clock) =>
        maintenance.InLongRun(clock) is { Every: { } every } steady ? steady.Takes / every : 0;

    /// <summary>
    /// What costs a plant that works round the clock as much in the long run. Null for a single stop, and for stops
    /// that all fall between shifts.
    /// </summary>
    public static Maintenance? InLongRun(this Maintenance maintenance, WorkClock clock)
    {
        if (maintenance.EveryParts is not null)
            return maintenance;
        if (maintenance.Every is null)
            return null;
        if (!clock.HasCalendar)
            return maintenance with { From = maintenance.From % maintenance.Every };

        var windows = Enumerable.Range(0, StopsAveraged + 1).Select(number => maintenance.Window(number, clock));
        var reached = windows.TakeWhile(window => window != MaintenanceWindow.Never).ToList();
        var inWorkingTime = reached.SkipLast(1).Where(window => window.Length > 0).ToList();
        if (inWorkingTime.Count == 0)
            return null;

        return maintenance with
        {
            From = null,
            Every = (reached[^1].From - reached[0].From) / inWorkingTime.Count,
            Takes = inWorkingTime.Average(window => window.Length),
        };
    }

    private static IEnumerable<Maintenance> SeenFrom(this Maintenance maintenance, double now, WorkClock clock)
    {
        if (maintenance.EveryParts is not null)
        {
            yield return maintenance;
            yield break;
        }

        var first = maintenance.FirstNotOverBy(clock.ElapsedBy(now));
        for (var number = first; number < first + StopsListed; number++)
        {
            var window = maintenance.Window(number, clock);
            var from = Math.Max(window.From, now);
            if (window.To > from)
                yield return new Maintenance
                {
                    From = from - now,
                    Takes = window.To - from,
                    By = maintenance.By,
                };
        }

        var firstUnlisted = maintenance.Window(first + StopsListed, clock);
        if (firstUnlisted != MaintenanceWindow.Never && maintenance.InLongRun(clock) is { } later)
            yield return later with
            {
                From = firstUnlisted.From - now,
            };
    }
}
