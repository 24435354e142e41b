using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Planning.Investment;

/// <summary>Reads a study's catalogue of machine types and crews.</summary>
internal sealed class CatalogueReader(Plant plant)
{
    /// <summary>The most machines of one type, or members of one crew, that a study may mention.</summary>
    public const int MaxMachines = 200;

    private const int MaxTypes = 200;
    private const int MaxAge = 1_000;
    private const int DefaultMaxCount = 20;

    // The plan decides the number of servers, so a type has no key for it.
    private static readonly string[] MachineKeys = [.. StationReader.MachineKeys.Except(["servers", "maintenance"])];

    private static readonly string[] TypeKeys =
    [
        .. MachineKeys,
        "station",
        "price",
        "runningCost",
        "setupCost",
        "owned",
        "age",
        "most",
        "tolerance",
        "bias",
    ];

    private static readonly string[] CrewKeys = ["id", "price", "runningCost", "owned", "most"];

    private readonly List<string> stationIds = [.. plant.Stations.Select(station => station.Id)];
    private readonly StationReader stationReader = new(
        plant.TimeUnit,
        [.. plant.Products.Select(product => product.Id)],
        new UpkeepReader(plant.TimeUnit, calendar: null, plant.Crews)
    );

    public List<CatalogueEntry> Read(InputNode catalogue)
    {
        if (catalogue.List.Count is 0 or > MaxTypes)
            throw catalogue.Error($"The catalogue has {catalogue.List.Count} types.", $"List 1 to {MaxTypes}.");

        return catalogue.Each(ReadEntry);
    }

    private CatalogueEntry ReadEntry(InputNode entry)
    {
        var fields = entry.Fields(TypeKeys);
        var id = fields.Required("id", "M1");
        var isNewMachine = fields["cycleTime"] is not null;
        if (isNewMachine || plant.Machines.Any(machine => machine.Id == id.Text))
            return ReadType(fields);

        if (plant.Crews.Any(crew => crew.Id == id.Text))
            return ReadCrew(entry.Fields(CrewKeys));

        if (plant.Crews.Count == 0 || fields["station"] is not null)
            return ReadType(fields);

        var crewIds = string.Join(", ", plant.Crews.Select(crew => crew.Id));
        throw id.Error(
            $"The line has no machine or crew {id.Quoted}.",
            $"Name one of its machines or crews ({crewIds}), or give a new type its station and cycleTime."
        );
    }

    private CrewType ReadCrew(InputFields fields)
    {
        var owned = fields["owned"]?.Whole(0, MaxMachines) ?? 0;
        return new CrewType(
            stationReader.Ids.Declare(fields.Required("id", "fitters")),
            Price: fields.Required("price", "5000").NotNegative(),
            RunningCost: fields["runningCost"]?.Rate(plant.TimeUnit).Rate ?? 0,
            Owned: owned,
            MaxCount: fields["most"]?.Whole(1, MaxMachines) ?? Math.Max(owned, DefaultMaxCount)
        );
    }

    private MachineType ReadType(InputFields fields)
    {
        var machine = stationReader.ReadMachine(fields);
        var station = ReadStation(fields, machine.Id);
        if (machine.CycleTime is null)
            machine = FindMachineOfLine(fields, machine.Id);

        var owned = fields["owned"]?.Whole(0, MaxMachines) ?? 0;
        return new MachineType(
            machine,
            station,
            Price: fields.Required("price", "200000").NotNegative(),
            RunningCost: fields["runningCost"]?.Rate(plant.TimeUnit).Rate ?? 0,
            SetupCost: fields["setupCost"]?.Rate(plant.TimeUnit).Rate ?? 0,
            Owned: owned,
            Age: fields["age"]?.Whole(0, MaxAge) ?? 0,
            MaxCount: fields["most"]?.Whole(0, MaxMachines) ?? Math.Max(owned, DefaultMaxCount),
            Tolerance: fields["tolerance"]?.NotNegative() ?? 0,
            Bias: fields["bias"]?.Number() ?? 0
        );
    }

    /// <summary>A type that has the id of one of the line's machines need not name its station.</summary>
    private int ReadStation(InputFields fields, string machineId)
    {
        if (fields["station"] is null)
        {
            foreach (var (index, station) in plant.Stations.Index())
            {
                if (station.Machines.Any(machine => machine.Id == machineId))
                    return index;
            }
        }

        var stationId = fields.Required("station", stationIds[0]).OneOf(stationIds, "station");
        return stationIds.IndexOf(stationId);
    }

    /// <summary>An entry with no cycle time stands for the line's machine of that id, with all its figures.</summary>
    private Machine FindMachineOfLine(InputFields fields, string machineId)
    {
        foreach (var key in MachineKeys.Except(["id"]))
        {
            if (fields[key] is { } figure)
            {
                throw figure.Error(
                    $"{key} is given without cycleTime.",
                    "Describe the type in full, or leave all its figures to the line file."
                );
            }
        }

        var machine = plant.Machines.FirstOrDefault(machine => machine.Id == machineId);
        if (machine is null)
            throw fields.Node.Error("cycleTime is missing.", "Add it, such as 'cycleTime: 35min'.");

        return machine;
    }
}
