using LineController.Core.Model;

namespace LineController.Planning.Investment;

/// <summary>A question of which machines and crews to have, and when, for a demand that is uncertain.</summary>
/// <remarks>
/// Two kinds of array recur in this planner. <c>counts</c>, also called a configuration, says how many machines or
/// members there are of each type, in the order of the catalogue. A <c>plan</c> is the counts of each decision, one
/// after the other. A fixed plan has one decision for each period.
/// </remarks>
/// <param name="Types">The catalogue.</param>
/// <param name="PeriodLength">The working time in one period.</param>
internal sealed record CapacityStudy(
    Plant Plant,
    IReadOnlyList<CatalogueEntry> Types,
    double PeriodLength,
    DemandTree Demand,
    Finance Finance,
    CostRates CostRates,
    OperatingSettings Operating,
    PlanLimits Limits
)
{
    /// <summary>Null if plans are compared by cost alone.</summary>
    public QualityModel? Quality { get; init; }

    /// <summary>The user's own fixed plans by name, to be costed beside those that the search finds.</summary>
    public IReadOnlyDictionary<string, int[]> GivenPlans { get; init; } = new Dictionary<string, int[]>();

    /// <summary>The catalogue without its crews.</summary>
    public IEnumerable<MachineType> MachineTypes => Types.OfType<MachineType>();

    /// <summary>The type at an index of the catalogue that is known not to be a crew's.</summary>
    public MachineType MachineTypeAt(int type) => (MachineType)Types[type];

    /// <summary>The counts of each decision of a plan.</summary>
    public int[][] SplitPlan(int[] plan) => [.. plan.Chunk(Types.Count)];

    /// <summary>One requirement for each product and each station of the catalogue that the product visits.</summary>
    public IEnumerable<MachineRequirement> Requirements()
    {
        var stations = MachineTypes.Select(type => type.Station).Distinct().ToList();
        foreach (var (index, product) in Plant.Products.Index())
        {
            foreach (var station in stations.Where(station => StepsAt(station, product).Any()))
                yield return new MachineRequirement(station, index, TypesThatMake(product, station));
        }
    }

    /// <summary>One requirement for each crew of the catalogue.</summary>
    public IEnumerable<CrewRequirement> CrewRequirements()
    {
        var otherStations = Plant.Stations.Where((_, station) => !TypesAt(station).Any());
        var otherMachines = otherStations.SelectMany(station => station.Machines).ToList();
        foreach (var crew in IndicesOf(type => type is CrewType))
        {
            var id = Types[crew].Id;
            var callingTypes = IndicesOf(entry => entry is MachineType type && type.Machine.CrewIds.Contains(id));
            var otherCallers = otherMachines.Where(machine => machine.CrewIds.Contains(id));
            yield return new CrewRequirement(crew, [.. callingTypes], [.. otherCallers]);
        }
    }

    /// <summary>The steps that a product takes at a station, on its route and on its branches.</summary>
    public IEnumerable<Step> StepsAt(int station, Product product)
    {
        var allSteps = product.Branches.Append(product.Route).SelectMany(steps => steps);
        return allSteps.Where(step => step.Station == Plant.Stations[station].Id);
    }

    /// <summary>
    /// The plant with these counts. Stations and crews that are not in the catalogue stay as they are.
    /// </summary>
    public Plant PlantWith(int[] counts) =>
        Plant with
        {
            Stations = [.. Enumerable.Range(0, Plant.Stations.Count).Select(station => StationWith(counts, station))],
            Crews = [.. Plant.Crews.Select(crew => CrewWith(counts, crew)).Where(crew => crew.Size > 0)],
        };

    /// <summary>A plant with a period's demand spread evenly over its time, and with the default control.</summary>
    public Plant WithSteadyDemand(Plant plant, double[] demand)
    {
        var products = plant.Products.Zip(demand, WithDemandRate);
        return plant with { Products = [.. products], Control = new ControlSettings() };

        Product WithDemandRate(Product product, double parts) =>
            product with
            {
                Demand = [new DemandRate(0, parts / PeriodLength)],
            };
    }

    /// <summary>
    /// The id of a type's machine in the plant. A lone machine shares its station's id, which it may not do beside
    /// others, so it is then renamed.
    /// </summary>
    public string MachineIdOf(MachineType type)
    {
        var hasIdOfStation = type.Id == Plant.Stations[type.Station].Id;
        var sharesStation = MachineTypes.Count(other => other.Station == type.Station) > 1;
        return hasIdOfStation && sharesStation ? $"{type.Id}-original" : type.Id;
    }

    private IEnumerable<int> IndicesOf(Func<CatalogueEntry, bool> isWanted) =>
        Enumerable.Range(0, Types.Count).Where(type => isWanted(Types[type]));

    private IEnumerable<int> TypesAt(int station) =>
        IndicesOf(entry => entry is MachineType type && type.Station == station);

    private int[] TypesThatMake(Product product, int station) =>
        [.. TypesAt(station).Where(type => MachineTypeAt(type).CanMake(product))];

    private Crew CrewWith(int[] counts, Crew crew)
    {
        var entries = IndicesOf(type => type is CrewType && type.Id == crew.Id).ToList();
        return entries is [var index] ? crew with { Size = counts[index] } : crew;
    }

    private Station StationWith(int[] counts, int station)
    {
        var types = TypesAt(station).ToList();
        if (types.Count == 0)
            return Plant.Stations[station];

        var machines = types
            .Where(type => counts[type] > 0)
            .Select(type => MachinesOf(MachineTypeAt(type), counts[type]));
        return Plant.Stations[station] with { Machines = [.. machines] };
    }

    private Machine MachinesOf(MachineType type, int count) =>
        type.Machine with
        {
            Id = MachineIdOf(type),
            Servers = count,
        };
}
