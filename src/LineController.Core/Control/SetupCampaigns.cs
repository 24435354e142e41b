using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>
/// Keeps a machine with setups from changing over all the time. A campaign is a run of one product. Unless
/// <see cref="LineCampaigns"/> decide, each product has at most one in an interval, which is set so that setups take a
/// fixed share of the time that the machine has to spare.
/// </summary>
internal sealed class SetupCampaigns(double interval, int productCount)
{
    private const int NoProduct = -1;

    // The rest of the spare time is for catching up after failures.
    private const double ShareOfSpareTime = 0.5;

    private readonly double?[] begunAtByProduct = new double?[productCount];

    /// <summary>The shortest time from one campaign of a product to its next.</summary>
    public double Interval { get; } = interval;

    /// <summary>The product that the machine is set up for.</summary>
    public int Product { get; private set; } = NoProduct;

    /// <summary>False before the machine's first part.</summary>
    public bool IsRunning => Product != NoProduct;

    /// <summary>When the running campaign has had its turn, and must give way even if it has more to do.</summary>
    public double YieldsAt => IsRunning ? DueAt(Product) : double.NegativeInfinity;

    /// <summary>When the machine last loaded a part.</summary>
    public double LoadedAt { get; private set; }

    /// <summary>By machine. Null for one that has no need of campaigns.</summary>
    public static SetupCampaigns?[] OfMachines(Layout layout, ControlSettings settings)
    {
        var campaigns = new SetupCampaigns?[layout.Machines.Count];
        if (!layout.Features.HasFlag(PlantFeatures.Setups))
            return campaigns;

        // Only machines with setups need the analysis, and the tuner makes thousands of controllers.
        var capacity = new Lazy<CapacityAnalysis>(() => new CapacityAnalysis(layout));
        var machines = Enumerable.Range(0, campaigns.Length);
        var intervals = machines.Where(layout.ChangesOver).ToDictionary(m => m, m => IntervalOf(m, layout, capacity));
        if (settings.HasLineCampaigns && intervals.Count > 0)
        {
            // Parts reach a machine with setups in campaigns only if the machines before it make them so.
            var interval = Math.Max(intervals.Values.Max(), settings.Cycle ?? 0);
            intervals = machines.Where(LeadsToChangeover).ToDictionary(machine => machine, _ => interval);
        }

        foreach (var (machine, interval) in intervals)
            campaigns[machine] = new SetupCampaigns(interval, layout.Plant.Products.Count);
        return campaigns;

        bool LeadsToChangeover(int machine)
        {
            var onwards = layout.JobsOf[machine].SelectMany(job => job.Operation.Onwards).SelectMany(step => step.Jobs);
            return layout.ProductsOf(machine).Count() > 1 && onwards.Any(job => intervals.ContainsKey(job.Machine));
        }
    }

    /// <summary>When the product's last campaign began. Minus infinity if it has had none.</summary>
    public double BegunAt(int product) => begunAtByProduct[product] ?? double.NegativeInfinity;

    /// <summary>The earliest time for another campaign of this product.</summary>
    public double DueAt(int product) => BegunAt(product) + Interval;

    /// <summary>A part was loaded. If it is of another product, that begins a campaign.</summary>
    public void Loaded(int product, double now)
    {
        LoadedAt = now;
        if (product == Product)
            return;

        Product = product;
        begunAtByProduct[product] = now;
    }

    public CampaignState Save() => new(Product, [.. begunAtByProduct], LoadedAt);

    public void Restore(CampaignState state)
    {
        Product = state.Product;
        LoadedAt = state.LoadedAt;
        state.Begun.CopyTo(begunAtByProduct, 0);
    }

    private static double IntervalOf(int machine, Layout layout, Lazy<CapacityAnalysis> capacity)
    {
        // Where all is made to order, the sequence of the orders says when to change over.
        if (layout.ProductsOf(machine).All(product => layout.Sources[product] == WorkSource.Orders))
            return 0;

        var made = layout.ProductsOf(machine).Select(product => layout.Plant.Products[product].Id).ToList();
        var setupTimePerRound = made.Sum(product => MeanSetupTo(product, made, layout.Machines[machine]));
        return setupTimePerRound / (ShareOfSpareTime * ProductWheel.SpareShareOf(machine, layout, capacity.Value));
    }

    // The order of the campaigns is not fixed, so any other product may come before.
    private static double MeanSetupTo(string product, List<string> made, Machine machine) =>
        made.Where(other => other != product).Average(other => machine.SetupBetween(other, product)?.Mean ?? 0);
}
