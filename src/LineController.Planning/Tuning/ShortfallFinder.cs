using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>Finds out, by short runs on the twin, what keeps a plant below its demand.</summary>
internal sealed class ShortfallFinder(Plant plant, int threads, CancellationToken cancellation)
{
    // The share of demand that counts as all of it. A plant under control makes its demand and no more, so there only
    // a clear gap counts.
    private const double EnoughUnderPush = 1 - 1e-4;
    private const double EnoughUnderControl = 0.99;

    private const int MostPlacesToSuggest = 2_000;

    // For a run under control that is never held back: how far each hedging point lies above the next.
    private const double AmpleGap = 4;

    // For the same run: its cycle of campaigns, as a multiple of the shortest.
    private const double AmpleCycles = 2;

    // A fifth of a run is warm-up, and parts wait for longer than they are worked on.
    private const double RouteTimesInBriefRun = 20;

    private readonly Layout layout = new(plant);

    private double Demand => new CapacityAnalysis(layout).Demand.Sum();

    // Orders end, so they cannot fall short for ever.
    private bool HasEndlessDemand => layout.HasDemandRate && !layout.IsFinite;

    private IEnumerable<Station> LimitedBuffers => layout.BufferedStations.Where(station => station.Buffer is not null);

    /// <summary>Machines that are too slow, or buffers or crews that are too small.</summary>
    public Shortfall? OfEquipment()
    {
        var tooSlow = Shortfall.OfMachines(layout);
        var mayHaveToWait = LimitedBuffers.Any() || layout.Features.HasFlag(PlantFeatures.Crews);
        if (!HasEndlessDemand || !mayHaveToWait)
            return tooSlow;

        var flatOut = RunFlatOut(layout.Steady());
        var most = flatOut.Throughput;
        if (tooSlow is not null)
        {
            var buffersMakeItWorse = most.IsBelow(tooSlow.Most * 0.999);
            return buffersMakeItWorse ? tooSlow with { Most = most.Mean, HalfWidth = most.HalfWidth } : tooSlow;
        }
        if (!FallsShort(flatOut))
            return null;

        var bottleneck = BottleneckIn(flatOut);
        var remedies = new List<string>();
        if (MostAwaitedCrew(flatOut) is { } crew)
            remedies.Add($"give {crew.Id} more than its {crew.Size}");
        if (LimitedBuffers.Any() && FindEnoughPlaces() is { } places)
            remedies.Add($"give each buffer at least {places} places");
        remedies.Add($"make {bottleneck} faster or more reliable");
        remedies.Add($"lower the demand by more than {100 * (1 - most.Mean / Demand):0.#}%");
        return new Shortfall(Demand, most.Mean, most.HalfWidth, bottleneck, remedies, plant.TimeUnit);
    }

    /// <summary>Whether the buffers let the plant make its demand while it is behind and runs flat out.</summary>
    public bool CanCatchUp() => !HasEndlessDemand || !FallsShort(RunFlatOut(layout.Steady()));

    /// <summary>
    /// Too few cards, too low a cap, or campaigns that are too short. A hedging point never holds back a line that is
    /// behind.
    /// </summary>
    public Shortfall? OfSettings()
    {
        if (!plant.Control.IsComplete || !HasEndlessDemand)
            return null;

        var key = plant.Control.Policy.Rule().KeyThatLimitsThroughput(plant.Control);
        var dependsOnCampaigns =
            ProductWheel.IsNeededBy(layout)
            && plant.Control.Policy != Policy.Push
            && (LimitedBuffers.Any() || plant.Control.HasLineCampaigns);
        return key is null && !dependsOnCampaigns ? null : OfRuns(RunBriefly(layout.Steady()));
    }

    /// <summary>What these long runs of the plant under its own settings fall short by, or null.</summary>
    public Shortfall? OfRuns(SimulationResult runs)
    {
        var most = runs.Throughput;
        if (!most.IsBelow(EnoughUnderControl * Demand))
            return null;

        var key = plant.Control.Policy.Rule().KeyThatLimitsThroughput(plant.Control);
        string[] remedies = key is null
            ? ["tune it again, with a larger budget"]
            : [$"raise {key}", "leave it to be tuned"];
        return new Shortfall(
            Demand,
            most.Mean,
            most.HalfWidth,
            $"its own {key ?? "settings"}",
            remedies,
            plant.TimeUnit
        );
    }

    private Crew? MostAwaitedCrew(SimulationResult run)
    {
        var awaited = plant.Crews.Where(crew => run.Crews[crew.Id].MachinesWaiting.Mean > 0);
        return awaited.MaxBy(crew => run.Crews[crew.Id].MachinesWaiting.Mean);
    }

    private bool FallsShort(SimulationResult run) =>
        run.Throughput.IsBelow(Demand * (layout.IsSerial ? EnoughUnderPush : EnoughUnderControl));

    // A size that meets the demand if every buffer has it, within a tenth of the least that does.
    private int? FindEnoughPlaces()
    {
        var tooFew = LimitedBuffers.Min(station => station.Buffer!.Value);
        var enough = 2 * tooFew + 2;
        while (!AreEnough(enough))
        {
            if (enough > MostPlacesToSuggest)
                return null;
            tooFew = enough;
            enough *= 3;
        }

        while (enough - tooFew > Math.Max(1, enough / 10))
        {
            var middle = (tooFew + enough) / 2;
            if (AreEnough(middle))
                enough = middle;
            else
                tooFew = middle;
        }
        return enough;
    }

    private bool AreEnough(int places)
    {
        var enlarged = LimitedBuffers.ToDictionary(s => s.Id, s => Math.Max(s.Buffer!.Value, places));
        var run = RunFlatOut(layout.Steady().WithBuffers(enlarged));
        return layout.IsSerial ? run.Throughput.IsAbove(Demand * EnoughUnderPush) : !FallsShort(run);
    }

    // No policy gets more out of a serial line than push. Elsewhere push can jam or change over all the time, so the
    // controller runs, with stock to spare.
    private SimulationResult RunFlatOut(Plant steady)
    {
        if (layout.IsSerial)
            return RunBriefly(steady with { Control = steady.Control.WithPolicy(Policy.Push) });

        var hedgingPoint = layout.Operations.ToDictionary(
            operation => operation.Name,
            operation => AmpleGap * (layout.LastSteps[operation.Product].Step - operation.Step)
        );
        var settings = steady.Control.WithPolicy(Policy.Hedging) with { HedgingPoint = hedgingPoint };
        if (!ProductWheel.IsNeededBy(layout))
            return RunBriefly(steady with { Control = settings });

        // Campaigns for the line grow as long as they have to. Where routes cross, machines may do better on their own.
        var wheel = new ProductWheel(layout);
        var inCampaigns = settings with
        {
            HedgingPoint = hedgingPoint.ToDictionary(point => point.Key, _ => 0.0),
            Sequence = wheel.SequenceOfIds,
            Cycle = AmpleCycles * wheel.ShortestCycle,
        };
        var run = RunBriefly(steady with { Control = inCampaigns });
        if (!FallsShort(run))
            return run;

        var onTheirOwn = RunBriefly(steady with { Control = settings });
        return onTheirOwn.Throughput.Mean > run.Throughput.Mean ? onTheirOwn : run;
    }

    // About a second of simulation, unless the routes are so long that filling them takes more.
    private SimulationResult RunBriefly(Plant steady)
    {
        var steadyLayout = new Layout(steady);
        var horizon = OperationsInBriefRun(steadyLayout) / Simulator.OperationsPerTime(steadyLayout);
        if (!layout.IsSerial)
            horizon = Math.Max(horizon, RouteTimesInBriefRun * SettlingTime.OfLongestRoute(layout));

        var options = new SimulationOptions
        {
            Horizon = horizon,
            Warmup = horizon / 5,
            Replications = 8,
            Threads = threads,
        };
        return Simulator.Simulate(steady, options, cancellation);
    }

    // A network gets fewer, and far fewer where its LPs go to GLOP or its loads are searched for a deadlock.
    private static double OperationsInBriefRun(Layout layout)
    {
        if (layout.IsSerial)
            return Math.Max(4e5, 4e3 * layout.Operations.Count);

        return SimulationCost.HasQuickEvents(layout) ? 1e5 : 5e4 / Math.Sqrt(layout.Jobs.Count);
    }

    // The most loaded machine. Among equals, the one where the line turns from blocked to starved.
    private string BottleneckIn(SimulationResult run)
    {
        var loads = new CapacityAnalysis(layout).Loads;
        var nearlyHighest = 0.99 * loads.Max();
        var mostLoaded = layout.Machines.Where((_, index) => loads[index] >= nearlyHighest);
        return mostLoaded.MinBy(machine => Imbalance(run.Machines[machine.Id]))!.Id;

        static double Imbalance(MachineResult machine) =>
            Math.Abs(machine.Time[Activity.Starved].Mean - machine.Time[Activity.Blocked].Mean);
    }
}
