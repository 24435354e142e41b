namespace LineController.Core.Model;

/// <summary>What the formulas say about a round of campaigns, in which each product has one turn.</summary>
internal sealed class ProductWheel
{
    // An overloaded machine has no time to spare, and still has to change over now and then.
    private const double LeastSpareShare = 0.05;

    private readonly Layout layout;
    private readonly CapacityAnalysis capacity;
    private readonly int[] machinesWithSetups;

    // From one product to another: the setups of all machines, each weighted by how little time it has to spare.
    private readonly double[,] burden;

    public ProductWheel(Layout layout)
    {
        this.layout = layout;
        capacity = new CapacityAnalysis(layout);
        machinesWithSetups = [.. Enumerable.Range(0, layout.Machines.Count).Where(layout.ChangesOver)];

        var products = layout.Plant.Products.Count;
        burden = new double[products, products];
        foreach (var machine in machinesWithSetups)
        {
            var made = layout.ProductsOf(machine).ToList();
            foreach (var from in made)
            {
                foreach (var to in made)
                    burden[from, to] += SetupTime(machine, from, to) / SpareShareOf(machine, layout, capacity);
            }
        }

        Sequence = ShortRound();
        ShortestCycle = machinesWithSetups.Select(ShortestCycleOf).DefaultIfEmpty().Max();
    }

    /// <summary>The products' indices, in an order that keeps the setups short.</summary>
    public IReadOnlyList<int> Sequence { get; }

    public IReadOnlyList<string> SequenceOfIds => [.. Sequence.Select(product => layout.Plant.Products[product].Id)];

    /// <summary>The time for a round in which some machine spends all its spare time on setups.</summary>
    public double ShortestCycle { get; }

    /// <summary>True if a machine changes between products that are made to a demand.</summary>
    public static bool IsNeededBy(Layout layout) =>
        Enumerable
            .Range(0, layout.Machines.Count)
            .Where(layout.ChangesOver)
            .Any(machine => layout.ProductsOf(machine).Any(product => layout.Sources[product] != WorkSource.Orders));

    /// <summary>The share of its time that the demand, failures and maintenance leave a machine for setups.</summary>
    public static double SpareShareOf(int machine, Layout layout, CapacityAnalysis capacity) =>
        Math.Max(1 - capacity.Loads[machine], LeastSpareShare) * layout.AvailabilityOf(machine);

    /// <summary>The largest share of a machine's time that the product takes, among those with setups.</summary>
    public double ShareOfTime(int product)
    {
        return machinesWithSetups.Select(ShareOf).DefaultIfEmpty().Max();

        double ShareOf(int machine) =>
            layout
                .JobsOf[machine]
                .Where(job => job.Operation.Product == product)
                .Sum(job => capacity.StartsOf(job) * job.CycleTime.Mean / layout.Machines[machine].Places);
    }

    private double SetupTime(int machine, int from, int to)
    {
        var products = layout.Plant.Products;
        return layout.Machines[machine].SetupBetween(products[from].Id, products[to].Id)?.Mean ?? 0;
    }

    private double ShortestCycleOf(int machine)
    {
        var made = Sequence.Intersect(layout.ProductsOf(machine)).ToList();
        var setups = made.Select((from, place) => SetupTime(machine, from, made[(place + 1) % made.Count]));
        return setups.Sum() / SpareShareOf(machine, layout, capacity);
    }

    // A travelling salesman's round. The nearest neighbour is tried from each start, and the best is then polished.
    private List<int> ShortRound()
    {
        const int MostStarts = 20;
        var starts = Enumerable.Range(0, Math.Min(layout.Plant.Products.Count, MostStarts));
        var round = starts.Select(RoundOfNearestNeighbours).MinBy(BurdenOf)!;
        var hasImproved = true;
        while (hasImproved)
        {
            hasImproved = false;
            foreach (var product in round.ToArray())
                hasImproved |= MoveToBestPlace(product, round);
        }
        return round;
    }

    private List<int> RoundOfNearestNeighbours(int first)
    {
        var left = Enumerable.Range(0, layout.Plant.Products.Count).Where(product => product != first).ToList();
        var round = new List<int> { first };
        while (left.Count > 0)
        {
            round.Add(left.MinBy(next => burden[round[^1], next]));
            left.Remove(round[^1]);
        }
        return round;
    }

    private double BurdenOf(List<int> round) =>
        round.Select((from, place) => burden[from, round[(place + 1) % round.Count]]).Sum();

    // True if the product has moved.
    private bool MoveToBestPlace(int product, List<int> round)
    {
        const double RoundingError = 1e-9;
        if (round.Count < 3)
            return false;

        var was = round.IndexOf(product);
        round.RemoveAt(was);
        var best = Enumerable.Range(0, round.Count).MinBy(DetourAt);
        var moves = DetourAt(best) < DetourAt(was) - RoundingError * (1 + Math.Abs(DetourAt(was)));
        round.Insert(moves ? best : was, product);
        return moves;

        double DetourAt(int place)
        {
            var before = round[(place + round.Count - 1) % round.Count];
            var after = round[place % round.Count];
            return burden[before, product] + burden[product, after] - burden[before, after];
        }
    }
}
