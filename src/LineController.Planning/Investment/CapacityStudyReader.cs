using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Planning.Investment;

/// <summary>Reads the study file of 'linectl plan capacity', which docs/capacity.md describes.</summary>
internal static class CapacityStudyReader
{
    private static readonly string[] Keys =
    [
        "version",
        "study",
        "line",
        "machines",
        "period",
        "catalogue",
        "demand",
        "finance",
        "costs",
        "operations",
        "budget",
        "limits",
        "quality",
        "plans",
    ];

    /// <param name="filesRead">Receives the path of every other file that is read.</param>
    public static CapacityStudy Load(string path, ICollection<Problem> warnings, ICollection<string> filesRead)
    {
        var fields = StudyFile.Require(path, "capacity", warnings).Fields(Keys);
        var folder = new StudyFolder(path, warnings, filesRead);

        // The study brings its own orders, and its periods are of working time.
        var line = StudyFile.Line(fields, path, warnings, filesRead);
        var push = new ControlSettings { Policy = Policy.Push };
        var plant = line with
        {
            Orders = [],
            Calendar = null,
            Control = push,
            InitialWip = new Dictionary<string, int>(),
        };

        // A period is judged by a short sample of it, which would miss such stops or be all one of them.
        if (plant.Machines.FirstOrDefault(machine => machine.Maintenance.Count > 0) is { } maintained)
        {
            var cause = $"Capacity cannot be planned with the maintenance of {maintained.Id}.";
            throw fields["line"]!.Error(cause, "Plan on a copy that has it as one of the machine's failures.");
        }

        var catalogue = folder.Include(fields.Required("catalogue", "[{id: M1, price: 100000}]"));
        var study = ReadStudy(fields, plant, new CatalogueReader(plant).Read(catalogue));
        if (fields["quality"] is { } quality)
            study = study with { Quality = new QualityReader(study, folder).Read(folder.Include(quality)) };

        CheckEveryProductCanBeMade(study, catalogue);
        if (fields["plans"] is { } plans)
            study = study with { GivenPlans = plans.Named(name => name.Text, (_, plan) => ReadPlan(plan, study)) };

        return study;
    }

    private static CapacityStudy ReadStudy(InputFields fields, Plant plant, List<CatalogueEntry> types)
    {
        var productIds = plant.Products.Select(product => product.Id).ToList();
        var demand = new DemandReader(productIds).Read(fields.Required("demand", "{tree: [{A: 100}]}"));
        var finance = fields["finance"]?.Fields("interest", "keeps", "ageing");
        var costs = fields["costs"]?.Fields("shortage", "holding", "place");
        var limits = fields["limits"]?.Fields("shortfallRisk", "utilisation", "quality", "confidence");
        if (costs?["shortage"] is null && limits?["shortfallRisk"] is null)
        {
            throw fields.Node.Error(
                "Nothing speaks against leaving the demand unmet.",
                "Add 'costs: {shortage: 500}' for each part, or 'limits: {shortfallRisk: 5%}'."
            );
        }

        return new CapacityStudy(
            plant,
            types,
            fields.Required("period", "4000h").PositiveTime(plant.TimeUnit),
            demand,
            ReadFinance(finance),
            ReadCostRates(costs, plant.TimeUnit),
            ReadOperatingSettings(fields["operations"], productIds),
            ReadLimits(fields["budget"], limits)
        );
    }

    private static Finance ReadFinance(InputFields? fields) =>
        new(
            Interest: fields?["interest"]?.Fraction() ?? 0,
            RetainedValue: fields?["keeps"]?.Fraction() ?? 0,
            Ageing: fields?["ageing"]?.Fraction() ?? 0
        );

    private static CostRates ReadCostRates(InputFields? fields, TimeUnit unit) =>
        new(
            Shortage: fields?["shortage"]?.NotNegative() ?? 0,
            Holding: fields?["holding"]?.NotNegative() ?? 0,
            BufferPlace: fields?["place"]?.Rate(unit).Rate ?? 0
        );

    private static PlanLimits ReadLimits(InputNode? budget, InputFields? fields) =>
        new(
            Budget: budget?.NotNegative(),
            ShortfallRisk: fields?["shortfallRisk"]?.Fraction(),
            Utilisation: fields?["utilisation"]?.Share(),
            Quality: fields?["quality"]?.Positive(),
            Confidence: fields?["confidence"]?.Confidence() ?? 0.95
        );

    private static OperatingSettings ReadOperatingSettings(InputNode? node, List<string> productIds)
    {
        var fields = node?.Fields("schedule", "sequence", "mostPlaces", "parts", "replications", "precision");

        // Products that the sequence leaves out follow in the line's order.
        var listed = fields?["sequence"]?.Each(id => productIds.IndexOf(id.OneOf(productIds, "product"))) ?? [];
        int[] sequence = [.. listed.Union(Enumerable.Range(0, productIds.Count))];

        return new OperatingSettings(
            Schedule: fields?["schedule"]?.OneOf<Schedule>() ?? Schedule.Levelled,
            Sequence: sequence,
            MaxBufferSize: fields?["mostPlaces"]?.Whole(1, 100_000),
            MaxSampleParts: fields?["parts"]?.Whole(20, 1_000_000) ?? 1_000,
            MinReplications: fields?["replications"]?.Whole(2, OperatingSettings.MaxReplications) ?? 10,
            Precision: fields?["precision"]?.Share() ?? 0.02
        );
    }

    private static void CheckEveryProductCanBeMade(CapacityStudy study, InputNode catalogue)
    {
        int[] largestCounts = [.. study.Types.Select(type => type.MaxCount)];
        var unmet = study.Requirements().FirstOrDefault(requirement => !requirement.IsMetBy(largestCounts));
        if (unmet is null)
            return;

        var station = study.Plant.Stations[unmet.Station].Id;
        var product = study.Plant.Products[unmet.Product].Id;
        throw catalogue.Error(
            $"No machine of {station} can make {product}.",
            $"Add {product} to a type's products, or add a type."
        );
    }

    private static int[] ReadPlan(InputNode node, CapacityStudy study)
    {
        var periods = node.Each(period => ReadCounts(period, study.Types.Count));
        if (periods.Count != study.Demand.Periods)
        {
            throw node.Error(
                $"The plan has {periods.Count} periods, and the demand {study.Demand.Periods}.",
                "Give a list of counts for each."
            );
        }

        foreach (var requirement in study.Requirements())
        {
            if (periods.TrueForAll(counts => requirement.IsMetBy(counts)))
                continue;

            var station = study.Plant.Stations[requirement.Station].Id;
            var product = study.Plant.Products[requirement.Product].Id;
            throw node.Error($"In some period no machine of {station} can make {product}.", "Give it at least one.");
        }

        foreach (var requirement in study.CrewRequirements())
        {
            if (periods.TrueForAll(counts => requirement.IsMetBy(counts)))
                continue;

            var crew = study.Types[requirement.Crew].Id;
            throw node.Error($"In some period machines call on {crew}, which has nobody.", "Give it at least one.");
        }

        return [.. periods.SelectMany(counts => counts)];
    }

    private static int[] ReadCounts(InputNode node, int typeCount)
    {
        if (node.List.Count != typeCount)
        {
            throw node.Error(
                $"It has {node.List.Count} counts.",
                $"Give one for each of the catalogue's {typeCount} types, in their order."
            );
        }

        return [.. node.Each(count => count.Whole(0, CatalogueReader.MaxMachines))];
    }
}
