using System.Collections.ObjectModel;

namespace LineController.Core.Model;

/// <summary>
/// A plant with its names resolved into numbered machines, operations and jobs, which is how the controller and the
/// twin use it. Its times are working time: see <see cref="WorkClock"/>.
/// </summary>
internal sealed class Layout
{
    private readonly Dictionary<string, int> productById = [];

    public Layout(Plant plant)
    {
        Plant = plant;
        foreach (var (index, product) in plant.Products.Index())
            productById[product.Id] = index;
        Clock = new WorkClock(plant);

        var routes = new RouteResolver(plant, Clock);
        Machines = routes.Machines;
        StationOf = routes.StationByMachine;
        Operations = routes.Operations;
        LastSteps = routes.LastOperations;
        Jobs = routes.Jobs;
        Buffers = routes.Buffers;

        var jobsByMachine = Jobs.ToLookup(job => job.Machine);
        JobsOf = [.. Machines.Select((_, machine) => jobsByMachine[machine].ToArray())];
        Features = PlantFeatureSet.Find(plant, Jobs);

        var ordersByProduct = plant.Orders.ToLookup(order => order.Product);
        Sources = [.. plant.Products.Select(product => SourceOf(product, ordersByProduct[product.Id]))];
        Demand = [.. plant.Products.Select(product => DemandCurve(product, ordersByProduct[product.Id]))];
        DemandByRate = [.. plant.Products.Select(product => DemandCurve(product, orders: []))];
        Releases =
        [
            .. plant.Products.Zip(Sources, (product, source) => ReleaseCurve(source, ordersByProduct[product.Id])),
        ];
        Orders = new OrderBook(plant, Clock);
    }

    public Plant Plant { get; }

    public WorkClock Clock { get; }

    /// <summary>The machines of all stations. A machine's index in this list is its number everywhere.</summary>
    public IReadOnlyList<Machine> Machines { get; }

    /// <summary>The steps of all products. Each operation comes after those that feed it.</summary>
    public IReadOnlyList<Operation> Operations { get; }

    /// <summary>Every pair of an operation and a machine that can do it.</summary>
    public IReadOnlyList<Job> Jobs { get; }

    /// <summary>By machine: its jobs.</summary>
    public IReadOnlyList<IReadOnlyList<Job>> JobsOf { get; }

    /// <summary>By machine: the index of its station.</summary>
    public IReadOnlyList<int> StationOf { get; }

    /// <summary>By product: the operation that finishes it.</summary>
    public IReadOnlyList<Operation> LastSteps { get; }

    /// <summary>The buffers that some operation feeds.</summary>
    public IReadOnlyList<StationBuffer> Buffers { get; }

    /// <summary>By product.</summary>
    public IReadOnlyList<WorkSource> Sources { get; }

    /// <summary>By product: the parts demanded so far, with each order from the time that it is due.</summary>
    public IReadOnlyList<CumulativeCurve> Demand { get; }

    /// <summary>By product: the same without the orders, which the controller adds as it releases them.</summary>
    public IReadOnlyList<CumulativeCurve> DemandByRate { get; }

    /// <summary>By product: the raw parts released so far, or null where they never run out.</summary>
    public IReadOnlyList<CumulativeCurve?> Releases { get; }

    public OrderBook Orders { get; }

    /// <summary>What the plant has, for a fast path to hold against what it supports.</summary>
    public PlantFeatures Features { get; }

    /// <summary>True for one product in a chain of machines, each visited once. Its rates have a closed form.</summary>
    public bool IsSerial => Features.AreWithin(PlantFeatureSet.OfSerialLines);

    /// <summary>True if any part is ever demanded, by a rate or by an order.</summary>
    public bool HasDemand => Demand.Any(curve => !curve.IsZero);

    /// <summary>False where there is no demand, or only that of orders which are due at once.</summary>
    public bool HasDemandRate => Enumerable.Range(0, Demand.Count).Any(product => DesignDemand(product) > 0);

    /// <summary>True if there are orders or the demand changes over time, so that there is no steady state.</summary>
    public bool FollowsSchedule => Orders.Entries.Count > 0 || Demand.Any(curve => curve.Pieces.Length > 1);

    /// <summary>True if every product is made to order, so that the work has an end.</summary>
    public bool IsFinite => Releases.All(curve => curve is not null);

    /// <summary>The stations in whose buffer parts wait. The first of a serial line is not among them.</summary>
    public IEnumerable<Station> BufferedStations
    {
        get
        {
            var indices = Buffers.Select(buffer => buffer.Station).Distinct().Order();
            return indices.Select(index => Plant.Stations[index]);
        }
    }

    public int? FindProduct(string id) => productById.TryGetValue(id, out var product) ? product : null;

    /// <summary>The parts that wait after the operation at the start.</summary>
    public int InitialWipAfter(Operation operation) =>
        operation.Next is { } next ? Plant.InitialWip.GetValueOrDefault(next.Name) : 0;

    /// <summary>The share of time that failures and maintenance leave a machine which never waits.</summary>
    public double AvailabilityOf(int machine) =>
        JobsOf[machine].Select(job => job.Availability).DefaultIfEmpty(Machines[machine].Availability).Max();

    /// <summary>
    /// The demand rate to size the plant for. It is the rate that holds for ever, since any backlog from before it is
    /// worked off in the end. For orders, and for a schedule that ends, it is their mean rate until that end.
    /// </summary>
    public double DesignDemand(int product)
    {
        var last = Demand[product].Pieces[^1];
        var demandEnds = last.Rate == 0 && last.From > 0;
        return demandEnds ? last.Total / last.From : last.Rate;
    }

    /// <summary>
    /// The plant in the long run: under its design demand for ever, or a share of it, with no orders, no calendar and
    /// nothing that happens only once.
    /// </summary>
    public Plant Steady(double share = 1)
    {
        var products = new List<Product>();
        foreach (var (index, product) in Plant.Products.Index())
        {
            var steadyDemand = new DemandRate(From: 0, Rate: share * DesignDemand(index));
            products.Add(product with { Demand = [steadyDemand], IsMadeToOrder = false });
        }
        return Plant.WithMachines(WithMaintenanceOfLongRun) with
        {
            Orders = [],
            Calendar = null,
            Products = products,
            InitialWip = ReadOnlyDictionary<string, int>.Empty,
        };
    }

    /// <summary>
    /// The plant as its machines see it, for a twin whose controller gets its orders from elsewhere: raw parts are
    /// always there, and permits alone say what is made.
    /// </summary>
    public Plant WithEndlessRawParts() =>
        Plant with
        {
            Orders = [],
            Products = [.. Plant.Products.Select(product => product with { IsMadeToOrder = false })],
        };

    /// <summary>The products that the machine makes, by index.</summary>
    public IEnumerable<int> ProductsOf(int machine) => JobsOf[machine].Select(job => job.Operation.Product).Distinct();

    /// <summary>True if the machine has setups, and more than one product to change between.</summary>
    public bool ChangesOver(int machine) => Machines[machine].HasSetups && ProductsOf(machine).Count() > 1;

    /// <summary>
    /// True if the machine takes one part at a time, and its own cycle time and yield hold for all that it does.
    /// </summary>
    public bool HasOneCycle(int machine)
    {
        var figures = Machines[machine];
        if (figures.Batch.Max != 1 || figures.CycleTime is null)
            return false;
        return JobsOf[machine]
            .All(job => ReferenceEquals(job.CycleTime, figures.CycleTime) && job.Yield == figures.Yield);
    }

    /// <summary>
    /// The places after an operation that let it always move. Every server may be part-way through filling a batch, and
    /// one of them has to be able to complete it.
    /// </summary>
    public int PlacesToKeepFor(Operation operation) => 1 + JobsFeedingAs(operation).Sum(MostPartsInShortBatches);

    /// <summary>The places in a buffer that let every operation that feeds it always move.</summary>
    public int PlacesToKeepIn(StationBuffer buffer) => buffer.Feeders.Sum(PlacesToKeepFor);

    /// <summary>True if, when this buffer is full, the parts of one operation can hold up another's.</summary>
    public bool IsContested(StationBuffer buffer)
    {
        if (!buffer.IsLimited)
            return false;
        if (buffer.Feeders.Count > 1)
            return true;

        // A blocked part stays on its machine, where it is in the way of that machine's other jobs.
        return JobsFeedingAs(buffer.Feeders[0]).Any(job => JobsOf[job.Machine].Count > 1);
    }

    // The jobs whose parts can take the operation's places: its own, and those whose parts can go past it.
    private static IEnumerable<Job> JobsFeedingAs(Operation operation) =>
        operation.SkippedFrom.Append(operation).SelectMany(feeder => feeder.Jobs);

    private static WorkSource SourceOf(Product product, IEnumerable<Order> orders)
    {
        if (product.IsMadeToOrder)
            return WorkSource.Orders;
        if (!orders.Any())
            return WorkSource.Demand;
        if (orders.All(order => order.IsPlainRelease))
            return WorkSource.Releases;

        var areOnTopOfDemand = product.Demand.Count > 0 && orders.Any(order => order.Id is not null);
        return areOnTopOfDemand ? WorkSource.Demand : WorkSource.Orders;
    }

    private Machine WithMaintenanceOfLongRun(Machine machine)
    {
        if (machine.Maintenance.Count == 0)
            return machine;

        var repeated = machine.Maintenance.Select(stop => stop.InLongRun(Clock)).OfType<Maintenance>();
        return machine with { Maintenance = [.. repeated] };
    }

    private int MostPartsInShortBatches(Job job)
    {
        var machine = Machines[job.Machine];
        return machine.Servers * (machine.Batch.Min - 1);
    }

    private CumulativeCurve DemandCurve(Product product, IEnumerable<Order> orders)
    {
        var changes = new List<CumulativeCurve.Change>();
        foreach (var demand in product.Demand)
            changes.Add(new(Clock.WorkedBy(demand.From), NewRate: demand.Rate));
        foreach (var order in orders)
        {
            if (order.Due is { } due)
                changes.Add(new(Clock.WorkedBy(due), AddedParts: order.Quantity));
        }
        return CumulativeCurve.FromChanges(changes);
    }

    private CumulativeCurve? ReleaseCurve(WorkSource source, IEnumerable<Order> orders)
    {
        if (source == WorkSource.Demand)
            return null;

        var changes = new List<CumulativeCurve.Change>();
        foreach (var order in orders)
            changes.Add(new(Clock.WorkedBy(order.Release), AddedParts: order.Quantity));
        return CumulativeCurve.FromChanges(changes);
    }
}
