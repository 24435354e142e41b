using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>What one lot costs and earns.</summary>
/// <param name="Wip">For each period that it ends in process.</param>
/// <param name="Stock">For each period that it ends in stock.</param>
/// <param name="Backlog">For each period that it ends owed.</param>
/// <param name="Material">When it is released.</param>
/// <param name="Revenue">When it is sold.</param>
internal sealed record LotCosts(double Wip, double Stock, double Backlog, double Material, double Revenue);

/// <summary>A plant and a demand to plan releases for. Times are in the plant's unit. Periods count from 0.</summary>
/// <param name="DaysPerPeriod">How often lots are released in a period. That is once a day by default.</param>
/// <param name="Demand">Lots, by product and then by period.</param>
/// <param name="InitialWip">By operation: the lots that wait for it at the start.</param>
/// <param name="InitialStock">By product. Below zero it is backlog.</param>
internal sealed record ReleaseStudy(
    Layout Layout,
    double PeriodLength,
    int DaysPerPeriod,
    double[][] Demand,
    LotCosts Costs,
    double[] InitialWip,
    double[] InitialStock,
    DataDesign DataDesign
)
{
    // Periods may differ in their shifts, so their working time is the mean of this many: a year of weeks.
    private const int PeriodsToAverage = 52;

    // Below this load of the busiest station, a period lies far outside the loads that the thesis fits to.
    private const double QuietLoad = 0.3;

    public int PeriodCount => Demand[0].Length;

    public double PeriodSeconds => PeriodLength * Layout.Plant.TimeUnit.Seconds();

    /// <summary>The stations that some route visits.</summary>
    public IReadOnlyList<WorkCentre> Centres { get; } = CreateCentres(Layout, PeriodLength);

    /// <summary>The share of an operation's lots that are good, as the mean over the machines that can do it.</summary>
    public static double YieldOf(Operation operation) => operation.Jobs.Average(job => job.Yield);

    /// <summary>By product: the lots per period that load the bottleneck fully.</summary>
    /// <param name="mix">By product: numbers in the proportions of the demand.</param>
    public static double[] LotsAtFullLoad(Layout layout, double periodLength, IReadOnlyList<double> mix)
    {
        var products = layout.Plant.Products.Zip(mix, (product, share) => product with { Demand = [new(0, share)] });
        var plantUnderMix = layout.Steady() with { Products = [.. products] };
        var capacity = new CapacityAnalysis(new Layout(plantUnderMix));
        var bottleneckLoad = capacity.HighestLoad;
        var workingTime = layout.Clock.WorkedBy(PeriodsToAverage * periodLength);
        return [.. capacity.Demand.Select(rate => rate / bottleneckLoad * workingTime / PeriodsToAverage)];
    }

    public string ProductId(int product) => Layout.Plant.Products[product].Id;

    /// <summary>The share of a product's released lots that come out good.</summary>
    public double RouteYield(int product) =>
        OperationsOf(product).Aggregate(1.0, (share, operation) => share * YieldOf(operation));

    /// <summary>
    /// The good lots of a product that are there at the start, in stock or in process, less those that are owed. A lot
    /// in process counts in full, as it is started again if it is scrapped.
    /// </summary>
    public double InitialPosition(int product) => InitialStock[product] + LotsOf(product, InitialWip);

    /// <summary>
    /// By operation: the lots that it has to load for so many good ones, with the scrap there and after it.
    /// </summary>
    public double[] LoadsFor(Func<int, double> goodLotsOfProduct)
    {
        var loads = new double[Layout.Operations.Count];
        foreach (var operation in Layout.Operations.Reverse())
        {
            var passedOn = operation.Next is { } next ? loads[next.Index] : goodLotsOfProduct(operation.Product);
            loads[operation.Index] = passedOn / YieldOf(operation);
        }
        return loads;
    }

    /// <summary>Adds up the lots at a product's operations.</summary>
    public double LotsOf(int product, double[] lotsByOperation) =>
        OperationsOf(product).Sum(operation => lotsByOperation[operation.Index]);

    /// <summary>Whether the demand of some period leaves even the busiest station idle for most of the time.</summary>
    public bool HasQuietPeriod()
    {
        return Enumerable.Range(0, PeriodCount).Any(period => HighestLoadIn(period) < QuietLoad);

        double HighestLoadIn(int period)
        {
            var lots = LoadsFor(product => Demand[product][period]);
            return Centres.Max(centre => centre.WeightedLots(lots) / centre.Capacity);
        }
    }

    /// <summary>Gives each operation the figure of its product.</summary>
    public double[] ByOperation(Func<int, double> figureOfProduct) =>
        [.. Layout.Operations.Select(operation => figureOfProduct(operation.Product))];

    private static WorkCentre[] CreateCentres(Layout layout, double periodLength)
    {
        var workingTime = layout.Clock.WorkedBy(PeriodsToAverage * periodLength) / PeriodsToAverage;
        var stations = layout.Operations.GroupBy(operation => operation.Station).OrderBy(station => station.Key);
        return [.. stations.Select(operations => WorkCentre.Create(layout, [.. operations], workingTime))];
    }

    private IEnumerable<Operation> OperationsOf(int product) =>
        Layout.Operations.Where(operation => operation.Product == product);
}
