using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>What an order asks of one station.</summary>
/// <param name="TimePerPart">For each good part, with failures, scrap and the steady demand allowed for.</param>
internal readonly record struct StationNeed(int Station, double TimePerPart, double Setup);

/// <summary>How long the orders of one product take.</summary>
/// <param name="FlowTime">The time of one part through an empty line.</param>
/// <param name="VariancePerPart">What each part adds to the variance of an order's time.</param>
/// <param name="TopRate">The good parts per time unit while nothing fails and nothing else is made.</param>
internal sealed record ProductLeadTime(
    StationNeed[] Stations,
    double FlowTime,
    double VariancePerPart,
    double TopRate,
    RouteStops Stops
);

/// <summary>
/// How long orders take, by formulas. They err on the long side, and only set the starts: chances come from the twin.
/// </summary>
internal sealed class LeadTimes
{
    // Real machines are slower than their line file, by handling, short stops and the wait for each permit.
    private const double AllowanceForSlowRunning = 1.2;

    // Orders are planned with this share of a station even if the steady demand leaves less.
    private const double LeastSpareShare = 0.05;

    private readonly Layout layout;
    private readonly ControlSettings settings;
    private readonly IReadOnlyList<TrackedMachine> machines;
    private readonly double[] loadsPerGoodPart;
    private readonly double[] spareShareByStation;
    private readonly ProductLeadTime?[] byProduct;

    public LeadTimes(Layout layout, ControlSettings settings, IReadOnlyList<TrackedMachine> machines)
    {
        this.layout = layout;
        this.settings = settings;
        this.machines = machines;
        byProduct = new ProductLeadTime?[layout.Plant.Products.Count];

        loadsPerGoodPart = new double[layout.Operations.Count];
        var flows = new PartFlows(layout.Operations, outputOf: _ => 1, MeanYield);
        foreach (var operation in layout.Operations)
            loadsPerGoodPart[operation.Index] = flows.Unscrapped(operation) / MeanYield(operation);

        spareShareByStation = [.. layout.Plant.Stations.Select(_ => 1.0)];
        foreach (var operation in layout.Operations)
        {
            var steadyRate = layout.DemandByRate[operation.Product].Pieces.Max(piece => piece.Rate);
            spareShareByStation[operation.Station] -= steadyRate * TimePerPart(operation, withFailures: true);
        }
    }

    public int StationCount => spareShareByStation.Length;

    /// <inheritdoc cref="ControlSettings.OrderMargin"/>
    public double Margin => settings.OrderMargin;

    public ProductLeadTime Of(int product) => byProduct[product] ??= WorkOut(product);

    private static double MeanYield(Operation operation) => operation.Jobs.Average(job => job.Yield);

    private ProductLeadTime WorkOut(int product)
    {
        var steps = layout.Operations.Where(operation => operation.Product == product).ToList();
        var stations = steps.GroupBy(step => step.Station).ToList();
        var bottleneck = stations.MaxBy(visits => visits.Sum(step => TimePerPart(step, withFailures: true)))!.Last();
        var stretch = AllowanceForSlowRunning * (1 + ShareLostToOthers(bottleneck, steps));

        var needs = new List<StationNeed>();
        foreach (var visits in stations)
        {
            var spareShare = Math.Max(spareShareByStation[visits.Key], LeastSpareShare);
            var timePerPart = visits.Sum(step => TimePerPart(step, withFailures: true));
            needs.Add(new StationNeed(visits.Key, stretch * timePerPart / spareShare, visits.Max(SetupTime)));
        }

        var lag = settings.MessageLag.TotalSeconds / layout.Plant.TimeUnit.Seconds();
        var slowest = stations.Max(visits => visits.Sum(step => TimePerPart(step, withFailures: false)));
        return new ProductLeadTime(
            [.. needs],
            FlowTime: lag + FlowTimeThrough(layout.LastSteps[product]),
            VariancePerPart: steps.Sum(VariancePerPart),
            TopRate: 1 / slowest,
            Stops: new RouteStops(layout, product)
        );
    }

    // The station's time for each good part that leaves the line.
    private double TimePerPart(Operation operation, bool withFailures)
    {
        var rate = 0.0;
        foreach (var job in operation.Jobs)
        {
            var machine = layout.Machines[job.Machine];
            rate += machine.Places * (withFailures ? job.Availability : 1) / job.CycleTime.Mean;
        }
        return loadsPerGoodPart[operation.Index] / rate;
    }

    // Another station's stop reaches the bottleneck once the buffers between them, half full, have run out. Of an
    // exponential repair, the share that outlasts this cover is exp(-cover / MTTR).
    private double ShareLostToOthers(Operation bottleneck, List<Operation> steps)
    {
        var lost = 0.0;
        foreach (var step in steps.Where(step => step.Station != bottleneck.Station))
        {
            var machine = layout.Machines[step.Jobs[0].Machine];
            if (machine.Failures is not { } failures)
                continue;

            var first = Math.Min(step.Index, bottleneck.Index);
            var last = Math.Max(step.Index, bottleneck.Index);
            var between = steps.Where(other => other.Index >= first && other.Index < last);
            var places = between.Sum(other => (double)(other.Output?.Places ?? 0));
            var cover = places / 2 * TimePerPart(bottleneck, withFailures: false);
            lost += (1 / machine.Availability - 1) * Math.Exp(-cover / failures.TimeToRepair.Mean);
        }
        return lost;
    }

    // Failures come at random during the work, so their time is a compound Poisson sum.
    private double VariancePerPart(Operation operation)
    {
        var job = operation.Jobs[0];
        var machine = layout.Machines[job.Machine];
        var time = TimePerPart(operation, withFailures: false);
        var ofCycles = time * job.CycleTime.Variance / job.CycleTime.Mean;
        var ofScrap = time * time * (1 - job.Yield + operation.ReworkShare);
        if (machine.Failures is not { } failures)
            return ofCycles + ofScrap;

        var repair = failures.TimeToRepair;
        var meanSquareOfRepair = repair.Variance + repair.Mean * repair.Mean;
        return ofCycles + ofScrap + time / failures.TimeToFail.Mean * meanSquareOfRepair;
    }

    private double FlowTimeThrough(Operation operation)
    {
        var before = operation.Inputs.Select(FlowTimeThrough).DefaultIfEmpty().Max();
        var transport = layout.Plant.Stations[operation.Station].Transport?.Mean ?? 0;
        var waitForCampaign = operation.Jobs.Max(job => machines[job.Machine].Campaigns?.Interval ?? 0);
        var cycle = operation.Jobs.Max(job => job.CycleTime.Mean);
        return before + transport + waitForCampaign + SetupTime(operation) + cycle;
    }

    private double SetupTime(Operation operation) =>
        operation.Jobs.Max(job =>
            machines[job.Machine].Campaigns is null ? 0 : layout.Machines[job.Machine].LongestSetup
        );
}
