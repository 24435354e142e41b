using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>
/// Keeps a machine with setups from changing over all the time. A campaign is a run of one product. Each product has at
/// most one in an interval, which is set so that setups take a fixed share of the time that the machine has to spare.
/// </summary>
internal sealed class SetupCampaigns(double interval, int productCount)
{
    private const int NoProduct = -1;

    // The rest of the spare time is for catching up after failures.
    private const double ShareOfSpareTime = 0.5;

    // An overloaded machine has no time to spare, and still has to change over now and then.
    private const double LeastSpareShare = 0.05;

    private readonly double?[] begunAtByProduct = new double?[productCount];

    /// <summary>The shortest time from one campaign of a product to its next.</summary>
    public double Interval { get; } = interval;

    /// <summary>The product that the machine is set up for.</summary>
    public int Product { get; private set; } = NoProduct;

    /// <summary>False before the machine's first part.</summary>
    public bool IsRunning => Product != NoProduct;

    /// <summary>When the running campaign has had its turn, and must give way even if it has more to do.</summary>
    public double YieldsAt => IsRunning ? DueAt(Product) : double.NegativeInfinity;

    /// <summary>Null for a machine that never has to change over.</summary>
    public static SetupCampaigns? For(int machineIndex, Layout layout, Lazy<CapacityAnalysis> capacity)
    {
        var machine = layout.Machines[machineIndex];
        var products = layout.Plant.Products;
        var productIds = layout.JobsOf[machineIndex].Select(job => products[job.Operation.Product].Id);
        var made = productIds.Distinct().ToList();
        if (!machine.HasSetups || made.Count < 2)
            return null;

        // Where all is made to order, the sequence of the orders says when to change over.
        if (layout.JobsOf[machineIndex].All(job => layout.Sources[job.Operation.Product] == WorkSource.Orders))
            return new SetupCampaigns(interval: 0, products.Count);

        var setupTimePerRound = made.Sum(product => MeanSetupTo(product, made, machine));
        var idleShare = Math.Max(1 - capacity.Value.Loads[machineIndex], LeastSpareShare);
        var spareShare = idleShare * layout.AvailabilityOf(machineIndex);
        return new SetupCampaigns(setupTimePerRound / (ShareOfSpareTime * spareShare), products.Count);
    }

    /// <summary>The earliest time for another campaign of this product.</summary>
    public double DueAt(int product) =>
        begunAtByProduct[product] is { } begunAt ? begunAt + Interval : double.NegativeInfinity;

    /// <summary>A part was loaded. If it is of another product, that begins a campaign.</summary>
    public void Loaded(int product, double now)
    {
        if (product == Product)
            return;

        Product = product;
        begunAtByProduct[product] = now;
    }

    public CampaignState Save() => new(Product, [.. begunAtByProduct]);

    public void Restore(CampaignState state)
    {
        Product = state.Product;
        state.Begun.CopyTo(begunAtByProduct, 0);
    }

    // The order of the campaigns is not fixed, so any other product may come before.
    private static double MeanSetupTo(string product, List<string> made, Machine machine) =>
        made.Where(other => other != product).Average(other => machine.SetupBetween(other, product)?.Mean ?? 0);
}
