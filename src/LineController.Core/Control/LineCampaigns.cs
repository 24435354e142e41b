using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>
/// Campaigns that are decided for the line. Where a route begins, a product runs until it reaches its hedging point,
/// and the next is one that has fallen a lot behind its own. Later machines follow: they take each campaign as it
/// comes, and see it out.
/// </summary>
internal sealed class LineCampaigns
{
    // A product that never catches up, as on an overloaded line, gives way after this many intervals.
    private const int IntervalsInLongestCampaign = 4;

    // A machine waits for the rest of a campaign for this many times what can hold one part up. Giving up too soon cuts
    // campaigns into pieces just when the line is behind, and their setups keep it behind.
    private const int DelaysToWait = 2;
    private const int DelaysToWaitInFlow = 6;

    private readonly TrackedPlant plant;
    private readonly double cycle;

    // By product.
    private readonly int[] lots;
    private readonly int[]? placesInSequence;

    // By machine.
    private readonly TrackedOperation[][] operations;
    private readonly double[] patience;

    public LineCampaigns(TrackedPlant plant)
    {
        this.plant = plant;
        var layout = plant.Layout;
        var settings = plant.Settings;
        var productIds = layout.Plant.Products.Select(product => product.Id).ToList();
        var sequence = settings.Sequence.ToList();

        cycle = settings.Cycle ?? 0;
        lots = [.. productIds.Select(id => settings.Lot.GetValueOrDefault(id, 1))];
        placesInSequence = sequence.Count == 0 ? null : [.. productIds.Select(id => sequence.IndexOf(id))];
        operations =
        [
            .. layout.JobsOf.Select(jobs => jobs.Select(job => plant.Operations[job.Operation.Index]).ToArray()),
        ];
        patience = [.. layout.JobsOf.Select(jobs => PatienceFor(jobs, layout))];
    }

    /// <summary>The earliest time at which the machine may change over to this operation.</summary>
    public double DueAt(TrackedOperation operation, TrackedMachine machine)
    {
        // A lot that no demand is coming to fill is made as it is.
        if (operation.Demand.IsMadeToOrder || operation.Demand.Pace == 0)
            return double.NegativeInfinity;

        var lot = LotFor(operation, machine);
        if (operation.Inputs.Length > 0)
            return operation.Staircase.StepAt(Math.Clamp(FewestWaiting(operation), 1, lot) - 1);

        var nextTurn = machine.Campaigns!.BegunAt(operation.Operation.Product) + cycle;
        return Math.Max(operation.Staircase.StepAt(lot - 1), nextTurn);
    }

    /// <summary>Of the operations that are due, the one with the highest gets the machine's next campaign.</summary>
    public double UrgencyOf(TrackedOperation operation, TrackedMachine machine)
    {
        var product = operation.Operation.Product;
        if (placesInSequence is { } places)
        {
            var placesAhead = places[product] - places[machine.Campaigns!.Product];
            return -((placesAhead + places.Length) % places.Length);
        }

        // A step that has no hedging point goes by that of its route's start, and an order by its own demand.
        var paced = operation;
        while (double.IsInfinity(paced.Staircase.HedgingPoint) && paced.Inputs.Length > 0)
            paced = paced.Inputs[0];
        var partsBehind = operation.Demand.AimAt(plant.Now) + paced.Staircase.HedgingPoint - operation.Staircase.Loaded;
        return partsBehind / LotFor(operation, machine);
    }

    /// <summary>When the running campaign must give way, even if it has more to do.</summary>
    public static double YieldsAt(SetupCampaigns campaigns) =>
        campaigns.BegunAt(campaigns.Product) + IntervalsInLongestCampaign * campaigns.Interval;

    /// <summary>
    /// When the machine stops waiting for the rest of its campaign. That keeps a wait from being a deadlock.
    /// </summary>
    public double WaitsUntil(TrackedMachine machine) => machine.Campaigns!.LoadedAt + patience[machine.Index];

    /// <summary>Whether the machine's campaign is not over, though it has nothing to load at this moment.</summary>
    public bool ExpectsMore(TrackedMachine machine)
    {
        if (plant.Now >= WaitsUntil(machine))
            return false;

        foreach (var operation in operations[machine.Index])
        {
            var isOfCampaign = operation.Operation.Product == machine.Campaigns!.Product;
            if (isOfCampaign && !operation.SeemsStarved && WillHaveWork(operation))
                return true;
        }
        return false;
    }

    // A part can be held up anywhere on the routes through the machine. Repairs are waited for only where all products
    // pass the same neighbours, so that no other could be made meanwhile.
    private static double PatienceFor(IReadOnlyList<Job> jobs, Layout layout)
    {
        var steps = jobs.Select(job => job.Operation).ToList();
        var neighbours = steps.Select(step =>
            (step.Next?.Station, step.Inputs is [var input, ..] ? input.Station : -1)
        );
        var isInFlow = neighbours.Distinct().Count() == 1;
        var products = steps.Select(step => step.Product).ToHashSet();

        var longestDelay = 0.0;
        foreach (var job in layout.Jobs.Where(job => products.Contains(job.Operation.Product)))
        {
            var machine = layout.Machines[job.Machine];
            var repair = isInFlow ? machine.Failures?.TimeToRepair.Mean ?? 0 : 0;
            var transport = layout.Plant.Stations[job.Operation.Station].Transport?.Mean ?? 0;
            longestDelay = Math.Max(longestDelay, machine.LongestSetup + job.CycleTime.Mean + repair + transport);
        }
        return (isInFlow ? DelaysToWaitInFlow : DelaysToWait) * longestDelay;
    }

    private static long FewestWaiting(TrackedOperation operation)
    {
        var fewest = long.MaxValue;
        foreach (var input in operation.Inputs)
            fewest = Math.Min(fewest, input.Waiting);
        return fewest;
    }

    // It is allowed more parts, and they are there or on their way.
    private static bool WillHaveWork(TrackedOperation operation)
    {
        if (operation.Allowed <= 0)
            return false;

        foreach (var input in operation.Inputs)
        {
            var isUnderWay = input.Waiting > 0 || input.InWork > 0;
            if (!isUnderWay && !(IsSetUpFor(input) && WillHaveWork(input)))
                return false;
        }
        return true;
    }

    private static bool IsSetUpFor(TrackedOperation operation)
    {
        foreach (var machine in operation.Machines)
        {
            if (machine.Campaigns is null || machine.Campaigns.Product == operation.Operation.Product)
                return true;
        }
        return false;
    }

    // It takes a further lot to bring a further machine of the station on to the same product.
    private long LotFor(TrackedOperation operation, TrackedMachine machine)
    {
        var product = operation.Operation.Product;
        var machines = 1L;
        foreach (var other in operation.Machines)
        {
            if (other != machine && other.ServersUp > 0 && other.Campaigns?.Product == product)
                machines++;
        }
        return machines * lots[product];
    }
}
