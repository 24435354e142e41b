using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>Averages over the working time after the warm-up, each with its interval across the replications.</summary>
public sealed class SimulationResult
{
    internal SimulationResult(Layout layout, double horizon, double warmup, IReadOnlyList<ReplicationOutcome> outcomes)
    {
        RunTotals[] runs = [.. outcomes.Select(outcome => outcome.Averages)];
        Horizon = horizon;
        Warmup = warmup;
        Replications = runs.Length;
        WorkingTime = runs.Average(run => run.Time);
        Costs = [.. runs.Select(run => run.Cost(layout.Plant.Costs))];
        Cost = Estimate.Of(Costs);
        Throughputs = [.. runs.Select(run => run.Delivered.Sum())];
        Throughput = Estimate.Of(Throughputs);
        Wip = Across(runs, run => run.Wip);
        Stock = Across(runs, run => run.Stock.Sum());
        Backlog = Across(runs, run => run.Backlog.Sum());
        Products = SummariseProducts(layout, runs, outcomes);
        Machines = SummariseMachines(layout, runs);
        Crews = SummariseCrews(layout, runs);

        if (runs.All(run => run.Delivered.Sum() > 0))
            FlowTime = Across(runs, run => run.Wip / run.Delivered.Sum());
        if (layout.HasDemand)
            ServiceLevel = Across(runs, run => MeanServiceLevel(layout, run));
        FillRate = FillRateOf(runs, run => run.Filled.Sum(), run => run.Demanded.Sum());
        Orders = OrderResult.Summarise(layout, outcomes);
    }

    /// <summary>The length of each run. For runs that went on until the last order, it is the longest.</summary>
    public double Horizon { get; }

    /// <summary>How much of each run was left out.</summary>
    public double Warmup { get; }

    /// <summary>The time that the averages are over.</summary>
    public double WorkingTime { get; }

    public int Replications { get; }

    /// <summary>Good parts leaving the plant per time unit.</summary>
    public Estimate Throughput { get; }

    /// <summary>Parts in buffers and on machines.</summary>
    public Estimate Wip { get; }

    /// <summary>Parts that are finished ahead of demand.</summary>
    public Estimate Stock { get; }

    /// <summary>Parts that are demanded and not yet finished.</summary>
    public Estimate Backlog { get; }

    /// <summary>What WIP, stock and backlog cost per time unit.</summary>
    public Estimate Cost { get; }

    /// <summary>The cost in each replication, for paired comparisons.</summary>
    public IReadOnlyList<double> Costs { get; }

    /// <summary>WIP over throughput. Null if a run delivered nothing.</summary>
    public Estimate? FlowTime { get; }

    /// <summary>The share of time with no backlog, averaged over the products. Null with no demand.</summary>
    public Estimate? ServiceLevel { get; }

    /// <summary>
    /// The share of the demand, of all products together, that is met from stock at once. Orders do not count, so it is
    /// null where no demand rate asks for anything.
    /// </summary>
    public Estimate? FillRate { get; }

    /// <summary>By id.</summary>
    public IReadOnlyDictionary<string, ProductResult> Products { get; }

    /// <summary>By id.</summary>
    public IReadOnlyDictionary<string, MachineResult> Machines { get; }

    /// <summary>By id.</summary>
    public IReadOnlyDictionary<string, CrewResult> Crews { get; }

    /// <summary>Null where there are no orders or releases.</summary>
    public OrderResult? Orders { get; }

    /// <summary>The throughput of each replication.</summary>
    internal IReadOnlyList<double> Throughputs { get; }

    private static Estimate Across(RunTotals[] runs, Func<RunTotals, double> figure) =>
        Estimate.Of(runs.Select(figure));

    // The two totals are added up in different ways, so rounding can put their ratio a hair above 1.
    private static Estimate? FillRateOf(
        RunTotals[] runs,
        Func<RunTotals, double> filled,
        Func<RunTotals, double> demanded
    ) => runs.All(run => demanded(run) > 0) ? Across(runs, run => Math.Min(filled(run) / demanded(run), 1)) : null;

    private static double MeanServiceLevel(Layout layout, RunTotals run) =>
        run.Served.Where((_, product) => !layout.Demand[product].IsZero).Average();

    private static Dictionary<string, ProductResult> SummariseProducts(
        Layout layout,
        RunTotals[] runs,
        IReadOnlyList<ReplicationOutcome> outcomes
    )
    {
        var results = new Dictionary<string, ProductResult>();
        foreach (var (index, product) in layout.Plant.Products.Index())
        {
            var hasDemand = !layout.Demand[index].IsZero;
            var result = new ProductResult(
                Throughput: Across(runs, run => run.Delivered[index]),
                Stock: Across(runs, run => run.Stock[index]),
                Backlog: Across(runs, run => run.Backlog[index]),
                ServiceLevel: hasDemand ? Across(runs, run => run.Served[index]) : null
            )
            {
                FillRate = FillRateOf(runs, run => run.Filled[index], run => run.Demanded[index]),
                Orders = OrderResult.Summarise(layout, outcomes, product.Id),
            };
            results.Add(product.Id, WithFlowTimes(result, outcomes.Select(outcome => outcome.FlowTimes?[index])));
        }
        return results;
    }

    private static ProductResult WithFlowTimes(ProductResult result, IEnumerable<FlowTimeHistogram?> byRun)
    {
        if (!byRun.All(run => run?.Count > 0))
            return result;

        var runs = byRun.OfType<FlowTimeHistogram>().ToList();
        return result with
        {
            FlowTime = Estimate.Of(runs.Select(run => run.Mean)),
            FlowTimePercentiles = FlowTimePercentiles.Of(runs),
        };
    }

    private static Dictionary<string, CrewResult> SummariseCrews(Layout layout, RunTotals[] runs)
    {
        var results = new Dictionary<string, CrewResult>();
        foreach (var (index, crew) in layout.Plant.Crews.Index())
        {
            var utilisation = Across(runs, run => run.MembersBusy[index] / crew.Size);
            results.Add(crew.Id, new CrewResult(utilisation, Across(runs, run => run.WaitingForCrew[index])));
        }

        return results;
    }

    private static Dictionary<string, MachineResult> SummariseMachines(Layout layout, RunTotals[] runs)
    {
        var results = new Dictionary<string, MachineResult>();
        foreach (var (index, machine) in layout.Machines.Index())
        {
            var station = layout.StationOf[index];
            var result = new MachineResult(
                BufferLevel: Across(runs, run => run.Levels[station]),
                Scrap: Across(runs, run => run.Scrapped[index]),
                Time: SharesOfTime(runs, index)
            );
            results.Add(machine.Id, result);
        }
        return results;
    }

    private static Dictionary<Activity, Estimate> SharesOfTime(RunTotals[] runs, int machine)
    {
        var shares = new Dictionary<Activity, Estimate>();
        foreach (var activity in Enum.GetValues<Activity>())
            shares[activity] = Across(runs, run => run.TimeIn(machine, activity.ToMachineActivity()));
        return shares;
    }
}
