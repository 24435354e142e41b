using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>Reads the file of a <see cref="ReleaseStudy"/>, and the files that it names.</summary>
internal static class ReleaseStudyReader
{
    private const int MaxDaysPerPeriod = 1_000;
    private const int MaxInitialLots = 1_000_000;

    private static readonly string[] Keys =
    [
        "version",
        "study",
        "line",
        "machines",
        "period",
        "releaseEvery",
        "demand",
        "costs",
        "initial",
        "data",
    ];

    private static readonly DataDesign DefaultDesign = new(Loads: [], PeriodCount: 91, Replications: 5, ReleaseCv: 0.1);

    /// <param name="demandTable">The path of a table that takes the place of the study's own demand.</param>
    /// <param name="filesRead">Gets the path of every other file that is read.</param>
    public static ReleaseStudy Load(
        string path,
        string? demandTable,
        ICollection<Problem> warnings,
        ICollection<string> filesRead
    )
    {
        var fields = StudyFile.Require(path, "releases", warnings).Fields(Keys);
        var layout = ReadLayout(fields, path, warnings, filesRead);
        var periodLength = fields.Required("period", "1w").PositiveTime(layout.Plant.TimeUnit);
        var releaseInterval = ReadReleaseInterval(fields, layout.Plant.TimeUnit, periodLength);

        var demandNode = demandTable is null ? fields.Required("demand", "demand.csv") : NodeNaming(demandTable);
        var folder = Path.GetDirectoryName(path) ?? "";
        var demand = DemandReader.IsTableName(demandNode)
            ? DemandReader.ReadTable(demandNode, folder, layout, warnings, filesRead)
            : DemandReader.ReadInline(demandNode, layout, periodLength);
        var daysPerPeriod = DaysPerPeriod(fields, periodLength, releaseInterval);
        DemandReader.CheckSize(demandNode, demand, layout);

        var costs = fields["costs"]?.Fields("wip", "stock", "backlog", "material", "revenue");
        var initial = fields["initial"]?.Fields("wip", "stock");
        var data = fields["data"]?.Fields("loads", "periods", "replications", "cv");
        return new ReleaseStudy(
            layout,
            periodLength,
            daysPerPeriod,
            demand,
            InitialWip: ReadInitialWip(initial?["wip"], layout),
            Costs: ReadCosts(costs, layout.Plant, periodLength),
            InitialStock: ReadInitialStock(initial?["stock"], layout),
            DataDesign: ReadDataDesign(data)
        );
    }

    /// <summary>The study's plant, under push and with no orders of its own.</summary>
    private static Layout ReadLayout(
        InputFields fields,
        string path,
        ICollection<Problem> warnings,
        ICollection<string> filesRead
    )
    {
        var plant = StudyFile.Line(fields, path, warnings, filesRead);
        var push = new ControlSettings { Policy = Policy.Push };
        var layout = new Layout(plant with { Orders = [], Control = push });

        var unsupported = ReleasePlanFeatures.Unsupported(layout);
        if (unsupported == PlantFeatures.None)
            return layout;

        var line = fields["line"]!;
        if (unsupported.HasFlag(PlantFeatures.Assembly))
        {
            throw line.Error(
                "The plant assembles branches, and releases are planned for single routes.",
                "Plan each branch as a product."
            );
        }
        throw line.Error($"Releases cannot be planned for a plant with {unsupported}.", "Plan on a copy without it.");
    }

    private static double ReadReleaseInterval(InputFields fields, TimeUnit unit, double periodLength)
    {
        var day = TimeUnit.Day.Seconds() / unit.Seconds();
        return fields["releaseEvery"]?.PositiveTime(unit) ?? Math.Min(day, periodLength);
    }

    private static int DaysPerPeriod(InputFields fields, double periodLength, double releaseInterval)
    {
        if (releaseInterval <= periodLength)
            return (int)Math.Clamp(Math.Round(periodLength / releaseInterval), 1, MaxDaysPerPeriod);
        throw fields["releaseEvery"]!.Error(
            "It is longer than the period.",
            "Release at least once in each, or plan in longer periods."
        );
    }

    /// <summary>A table from the command line, as if the study had named it.</summary>
    private static InputNode NodeNaming(string demandTable) =>
        new("--demand", 0) { Name = "demand", Scalar = Path.GetFullPath(demandTable) };

    /// <summary>The costs of WIP, stock and backlog default to the line file's, for the length of a period.</summary>
    private static LotCosts ReadCosts(InputFields? costs, Plant plant, double periodLength) =>
        new(
            Wip: costs?["wip"]?.NotNegative() ?? plant.Costs.Wip * periodLength,
            Stock: costs?["stock"]?.NotNegative() ?? plant.Costs.Stock * periodLength,
            Backlog: costs?["backlog"]?.NotNegative() ?? plant.Costs.Backlog * periodLength,
            Material: costs?["material"]?.NotNegative() ?? 0,
            Revenue: costs?["revenue"]?.NotNegative() ?? 0
        );

    private static double[] ReadInitialWip(InputNode? node, Layout layout)
    {
        var names = layout.Operations.Select(operation => operation.Name).ToList();
        var wip = ReadByName(node, names, "operation", lots => lots.Whole(0, MaxInitialLots));
        var overfilled = layout.Operations.FirstOrDefault(operation => IsBufferOverfilled(operation, wip));
        if (overfilled is not null)
            throw node!.Error($"More lots wait for {overfilled.Name} than its buffer holds.", "Check the numbers.");
        return wip;
    }

    private static bool IsBufferOverfilled(Operation operation, double[] wip)
    {
        if (operation.Inputs.Count == 0)
            return false;

        // All operations of a station share its buffer.
        var buffer = operation.Inputs[0].Output!;
        return buffer.Feeders.Sum(feeder => wip[feeder.Next!.Index]) > buffer.Places;
    }

    private static double[] ReadInitialStock(InputNode? node, Layout layout)
    {
        var productIds = layout.Plant.Products.Select(product => product.Id).ToList();
        return ReadByName(node, productIds, "product", lots => lots.Number());
    }

    /// <summary>A number for each name, in the order of the names. It is zero for those that are left out.</summary>
    private static double[] ReadByName(InputNode? node, List<string> names, string kind, Func<InputNode, double> read)
    {
        var values = node?.Named(key => key.OneOf(names, kind), (_, value) => read(value)) ?? [];
        return [.. names.Select(name => values.GetValueOrDefault(name))];
    }

    private static DataDesign ReadDataDesign(InputFields? data)
    {
        return new DataDesign(
            Loads: data?["loads"]?.Each(load => load.Share()) ?? DefaultDesign.Loads,
            PeriodCount: data?["periods"]?.Whole(10, 1_000) ?? DefaultDesign.PeriodCount,
            Replications: data?["replications"]?.Whole(1, 100) ?? DefaultDesign.Replications,
            ReleaseCv: data?["cv"]?.Share() ?? DefaultDesign.ReleaseCv
        );
    }
}
