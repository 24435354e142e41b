using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>What one lot costs and earns.</summary>
/// <param name="Wip">For each period that it ends in process.</param>
/// <param name="Stock">For each period that it ends in stock.</param>
/// <param name="Backlog">For each period that it ends owed.</param>
/// <param name="Material">When it is released.</param>
/// <param name="Revenue">When it is sold.</param>
internal sealed record LotCosts(double Wip, double Stock, double Backlog, double Material, double Revenue);

/// <summary>How the twin is run to learn what each station clears.</summary>
/// <param name="Loads">The shares of the bottleneck's capacity to run at.</param>
/// <param name="ReleaseCv">The coefficient of variation of each period's releases.</param>
internal sealed record DataDesign(IReadOnlyList<double> Loads, int PeriodCount, int Replications, double ReleaseCv);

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

    /// <summary>Gives each operation the figure of its product.</summary>
    public double[] ByOperation(Func<int, double> figureOfProduct) =>
        [.. Layout.Operations.Select(operation => figureOfProduct(operation.Product))];

    private static WorkCentre[] CreateCentres(Layout layout, double periodLength)
    {
        var workingTime = layout.Clock.WorkedBy(PeriodsToAverage * periodLength) / PeriodsToAverage;
        var stations = layout.Operations.GroupBy(operation => operation.Station).OrderBy(station => station.Key);
        return [.. stations.Select(operations => WorkCentre.Create(layout, [.. operations], workingTime))];
    }
}
