using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>
/// What simulating a plant costs, in seconds on two cores of the computer that the benchmarks in the docs ran on. It is
/// worked out from counts, because a budget measured on a clock would give another answer at every run.
/// </summary>
internal static class SimulationCost
{
    // Fitted to measurements. A plant's size is the number of its jobs and machines.
    private const double SerialEventSeconds = 4.2e-8;
    private const double NetworkEventSeconds = 1.4e-7;
    private const double NetworkEventSecondsPerSize = 7e-10;
    private const double LookAheadSecondsPerSize = 1.5e-8;
    private const double SlowdownByCampaigns = 1.4;
    private const double GlopSolveSeconds = 1e-5;
    private const double GlopSolveSecondsPerSize = 2.5e-6;

    private const double PilotRunSeconds = 0.15;

    /// <summary>False for a network whose LPs go to GLOP, or whose loads are searched for a deadlock.</summary>
    public static bool HasQuickEvents(Layout layout)
    {
        var rates = new RateProgram(layout);
        return rates.Pools is not null && !new Controller(layout, layout.Plant.Control, 0, rates).LooksAhead;
    }

    /// <summary>The seconds that it takes to simulate one unit of the plant's time.</summary>
    /// <param name="shortRun">The length of a short run, in the plant's time.</param>
    public static double SecondsPerTime(Layout layout, double shortRun, CancellationToken cancellation)
    {
        var operationsPerTime = layout.Jobs.Sum(new CapacityAnalysis(layout).StartsOf);
        var eventsPerTime = operationsPerTime + Simulator.FailuresPerTime(layout);
        if (layout.IsSerial)
            return eventsPerTime * SerialEventSeconds;

        var rates = new RateProgram(layout);
        var pilot = new Replication(layout, layout.Plant.Control, 0, 0, rates);
        var size = layout.Jobs.Count + layout.Machines.Count;

        // Where the guard against deadlock searches ahead, every event has to look at the whole plant.
        var secondsPerSize =
            pilot.Controller?.LooksAhead == true ? LookAheadSecondsPerSize : NetworkEventSecondsPerSize;
        var forEvents = eventsPerTime * (NetworkEventSeconds + secondsPerSize * size);
        if (ProductWheel.IsNeededBy(layout))
            forEvents *= SlowdownByCampaigns;
        if (rates.Pools is not null)
            return forEvents;

        // GLOP has solved most LPs before, and how many it has not depends on the plant. A pilot run tells. It doubles
        // in length until it has cost enough, and only its last stretch counts, because at first every LP is new.
        var secondsPerSolve = GlopSolveSeconds + GlopSolveSecondsPerSize * size;
        for (var stretch = shortRun / 4; ; stretch = pilot.Now)
        {
            cancellation.ThrowIfCancellationRequested();
            var solvesBefore = rates.Solves;
            var until = pilot.Now + stretch;
            pilot.RunUntil(until);
            if (forEvents * until + secondsPerSolve * rates.Solves > PilotRunSeconds || pilot.IsDone)
                return forEvents + secondsPerSolve * (rates.Solves - solvesBefore) / stretch;
        }
    }
}
