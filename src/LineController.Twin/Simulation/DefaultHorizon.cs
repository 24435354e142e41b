using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>Chooses the length of a simulation's runs, where the caller has given none.</summary>
internal static class DefaultHorizon
{
    // The part-operations in a run. A network under control solves linear programs as it goes, so it gets fewer.
    private const double Operations = 1e6;
    private const double OperationsOfControlledNetwork = 5e4;

    // A large one gets at least this many for each of its steps, or the run would be all start-up.
    private const double OperationsForEachStep = 1e3;

    // A slow plant with a calendar runs for no longer than this after its warm-up.
    private const double MostCalendarDays = 50 * 365.25;

    /// <summary>The horizon, warm-up included. It is infinite for a plant that runs until its orders are out.</summary>
    public static double For(Layout layout, double warmup)
    {
        if (layout.IsFinite)
            return double.PositiveInfinity;

        var scheduleEnd = layout.FollowsSchedule ? layout.Demand.Max(EndOfSchedule) : 0;
        if (scheduleEnd > 0)
            return Math.Max(layout.Clock.ElapsedBy(scheduleEnd), 2 * warmup);

        return warmup + TimeForSteadyFigures(layout);
    }

    /// <summary>A schedule's last rate has no end, so it is given as long as the others have on average.</summary>
    public static double EndOfSchedule(CumulativeCurve demand)
    {
        var rates = demand.Pieces.Length;
        var lastChange = demand.Pieces[^1].From;
        return lastChange * rates / Math.Max(rates - 1, 1);
    }

    private static double TimeForSteadyFigures(Layout layout)
    {
        var isQuick = layout.IsSerial || layout.Plant.Control.Policy == Policy.Push;
        var ofNetwork = Math.Max(OperationsOfControlledNetwork, OperationsForEachStep * layout.Operations.Count);
        var operations = isQuick ? Operations : ofNetwork;
        var workingTime = RoundUpToOneDigit(operations / Simulator.OperationsPerTime(layout));
        var time = layout.Clock.ElapsedBy(workingTime);
        if (layout.Plant.Calendar is null)
            return time;

        var longest = MostCalendarDays * TimeUnit.Day.Seconds() / layout.Plant.TimeUnit.Seconds();
        return Math.Min(time, longest);
    }

    private static double RoundUpToOneDigit(double value)
    {
        var magnitude = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return Math.Ceiling(value / magnitude) * magnitude;
    }
}
