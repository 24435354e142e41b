using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Releases;

/// <summary>One run of the twin, period by period. Its releases may be decided as it goes.</summary>
internal sealed class PlanRun
{
    // Lots are counted this share of the time early, so as to come just before the next period's first release.
    private const double CountingLead = 1e-10;

    private readonly ReleaseStudy study;
    private readonly Replication replication;
    private readonly Dictionary<string, int> productById;
    private readonly Queue<Order> comingOrders = [];
    private readonly List<LotCounts> counts;

    // At the start and at the end of each period, by product: the good lots so far.
    private readonly List<long[]> delivered;

    /// <param name="layout">
    /// The study's plant, with no demand and no releases of its own in the time of the run.
    /// </param>
    public PlanRun(ReleaseStudy study, Layout layout, long seed, int number)
    {
        this.study = study;
        productById = layout.Plant.Products.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);
        replication = new Replication(layout, layout.Plant.Control, seed, number, null, InitialState(layout));
        counts = [new LotCounts(new double[study.InitialWip.Length], study.InitialWip)];
        delivered = [new long[productById.Count]];

        var firstSteps = layout.Operations.Where(operation => operation.Inputs.Count == 0);
        Schedule(
            firstSteps.Select(step => new Order(study.ProductId(step.Product), (int)study.InitialWip[step.Index]))
        );
    }

    /// <summary>At the start, and at the end of each period so far.</summary>
    public IReadOnlyList<LotCounts> Counts => counts;

    /// <summary>The lots that have been let in so far, with those that replace scrap.</summary>
    public double LotsReleased => LotsOrdered + replication.Equipment.Jobs.Sum(job => job.Scrapped);

    private double LotsOrdered { get; set; }

    /// <summary>The good lots of a product that came out in a period that has been run.</summary>
    public double Output(int product, int period) => delivered[period + 1][product] - delivered[period][product];

    /// <summary>Those that came out before a period began.</summary>
    public double OutputBefore(int product, int period) => delivered[period][product];

    /// <summary>Adds orders, in the order of their times, after all that were added before.</summary>
    public void Schedule(IEnumerable<Order> orders)
    {
        foreach (var order in orders.Where(order => order.Quantity > 0))
        {
            comingOrders.Enqueue(order);
            LotsOrdered += order.Quantity;
        }
    }

    /// <summary>Runs some more periods, and counts the lots at the end of each.</summary>
    /// <exception cref="DeadlockException">The plant has come to a standstill.</exception>
    public void RunPeriods(int periodCount)
    {
        for (var period = 0; period < periodCount; period++)
            RunPeriod();
        if (replication.FindDeadlock() is { } deadlock)
            throw new DeadlockException(deadlock);
    }

    private void RunPeriod()
    {
        var layout = replication.Layout;
        var countingTime = layout.Clock.WorkedBy(counts.Count * study.PeriodLength) * (1 - CountingLead);
        while (comingOrders.TryPeek(out var next) && layout.Clock.WorkedBy(next.Release) < countingTime)
            ReleaseOrdersOf(next.Release);

        replication.RunUntil(countingTime);
        counts.Add(LotCounts.FromTwin(replication, layout, study.InitialWip));
        delivered.Add([.. Enumerable.Range(0, productById.Count).Select(replication.Delivered)]);
    }

    private void ReleaseOrdersOf(double time)
    {
        var releases = new List<RawRelease>();
        while (comingOrders.TryPeek(out var order) && order.Release == time)
        {
            releases.Add(new RawRelease(productById[order.Product], order.Quantity));
            comingOrders.Dequeue();
        }
        replication.RunUntil(replication.Layout.Clock.WorkedBy(time));
        replication.Release(releases);
    }

    private PlantState InitialState(Layout layout)
    {
        return new PlantState(
            [],
            [.. layout.Operations.Select(LotsWaitingAfter)],
            new int[layout.Jobs.Count],
            [.. layout.Machines.Select(machine => machine.Servers)],
            new bool[layout.Machines.Count]
        );

        long LotsWaitingAfter(Operation operation) =>
            operation.Next is { } next ? (long)study.InitialWip[next.Index] : 0;
    }
}
