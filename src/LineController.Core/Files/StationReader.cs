using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads the entries of <c>machines</c>. Each is a machine, or a station with a list of machines.</summary>
internal sealed class StationReader(TimeUnit unit, IReadOnlyCollection<string> productIds, UpkeepReader upkeep)
{
    /// <summary>The most servers that a plant may have, over all its machines.</summary>
    public const int MaxServers = 2_000;
    public const int MaxBuffer = 100_000_000;

    private const int MaxBatch = 10_000;
    private const int LeastCounterBits = 8;
    private const int MostCounterBits = 64;

    public static readonly string[] StationKeys = ["id", "buffer", "transport", "dispatch", "share", "rework"];

    public static readonly string[] MachineKeys =
    [
        "id",
        "name",
        "cycleTime",
        .. UpkeepReader.Keys,
        "servers",
        "yield",
        "batch",
        "setup",
        "setups",
        "products",
        "manual",
        "partsPerCount",
        "counterBits",
    ];

    private static readonly string[] SingleMachineKeys = [.. StationKeys.Union(MachineKeys)];
    private static readonly string[] GroupKeys = [.. StationKeys, "machines"];

    /// <summary>What a table of machines may have: every key that holds a single value.</summary>
    public static readonly string[] Columns =
    [
        .. SingleMachineKeys.Except(["setups", "products", "failures", "maintenance"]),
    ];

    private int serverCount;

    /// <summary>The ids of the stations and machines that have been read. No two may be the same.</summary>
    public IdRules Ids { get; } = new("machine");

    public RoutingReader Routing { get; } = new();

    public List<Station> Read(InputNode node)
    {
        if (node.List.Count == 0)
            throw node.Error("There are no machines.", "List at least one, such as '- {id: M1, cycleTime: 30s}'.");
        if (node.List.Count > MaxServers)
            throw TooManyMachines(node);
        var stations = node.Each(ReadStation);
        var ids = stations.ConvertAll(station => station.Id);
        return stations.ConvertAll(station => station with { Rework = Routing.Resolve(station.Rework, ids) });
    }

    public Machine ReadMachine(InputFields fields)
    {
        var partsPerCount = fields["partsPerCount"]?.Whole(1, MaxBatch) ?? 1;
        var machine = new Machine
        {
            Id = Ids.Declare(fields.Required("id", "M1")),
            Name = fields["name"]?.Text,
            CycleTime = fields["cycleTime"]?.Duration(unit),
            Servers = fields["servers"]?.Whole(1, MaxServers) ?? 1,
            Yield = fields["yield"]?.Share() ?? 1,
            Batch = ReadBatch(fields["batch"], partsPerCount),
            Setup = fields["setup"]?.Delay(unit),
            Setups = fields["setups"]?.Each(ReadChangeover) ?? [],
            Products = fields["products"]?.Each(ReadProductId),
            IsManual = fields["manual"]?.IsYes() == true,
            PartsPerCount = partsPerCount,
            CounterBits = fields["counterBits"]?.Whole(LeastCounterBits, MostCounterBits),
        };

        serverCount += machine.Servers;
        if (serverCount > MaxServers)
            throw TooManyMachines(fields.Node);
        return upkeep.Read(machine, fields);
    }

    private static InputException TooManyMachines(InputNode node) =>
        node.Error($"The plant has more than {MaxServers} machines, servers included.", "Split it into lines.");

    private static int? ReadBuffer(InputNode? node)
    {
        var saysUnlimited = node?.Scalar?.ToLowerInvariant() is "unlimited" or "inf" or ".inf" or "infinite";
        return saysUnlimited ? null : node?.Whole(0, MaxBuffer);
    }

    // The parts of one count are made together, as in a mould.
    private static Batch ReadBatch(InputNode? node, int partsPerCount)
    {
        if (node is null)
            return new Batch(partsPerCount, partsPerCount);

        var batch = ReadBatch(node);
        if (batch.Min % partsPerCount == 0 && batch.Max % partsPerCount == 0)
            return batch;

        throw node.Error(
            $"The batch is not a whole number of counts of {partsPerCount} parts.",
            "Leave batch out, or make it a multiple of partsPerCount."
        );
    }

    private static Batch ReadBatch(InputNode node)
    {
        if (node.Entries is null)
        {
            var size = node.Whole(1, MaxBatch);
            return new Batch(size, size);
        }

        var fields = node.Fields("min", "max");
        var max = fields.Required("max", "4").Whole(1, MaxBatch);
        var min = fields["min"]?.Whole(1, max) ?? 1;
        return new Batch(min, max);
    }

    private Station ReadStation(InputNode node)
    {
        var isGroup = node.FindValue("machines") is not null;
        var fields = node.Fields(isGroup ? GroupKeys : SingleMachineKeys);
        var machines = isGroup ? ReadMachinesOfGroup(fields) : [ReadMachine(fields)];
        var station = new Station
        {
            Id = isGroup ? Ids.Declare(fields.Required("id", "S1")) : machines[0].Id,
            Machines = machines,
            Buffer = ReadBuffer(fields["buffer"]),
            Transport = fields["transport"]?.Delay(unit),
            Dispatch = fields["dispatch"]?.OneOf<Dispatch>(DispatchRules.Word) ?? Dispatch.Fifo,
            Share = fields["share"]?.Fraction() ?? 1,
            Rework = Routing.ReadRework(fields["rework"]),
        };

        if (station.Buffer == 0 && station.Transport is not null)
        {
            throw node.Error(
                $"A part on its way to {station.Id} needs a place, and its buffer is 0.",
                "Count the places in transport as buffer."
            );
        }
        return station;
    }

    private List<Machine> ReadMachinesOfGroup(InputFields group)
    {
        var list = group.Required("machines", "[{id: M1a, cycleTime: 30s}]");
        var machines = list.Each(machine => ReadMachine(machine.Fields(MachineKeys)));
        if (machines.Count == 0)
            throw group.Node.Error("This station has no machines.", "List at least one.");
        return machines;
    }

    private Changeover ReadChangeover(InputNode node)
    {
        var fields = node.Fields("from", "to", "time");
        var from = ReadProductId(fields.Required("from", "A"));
        var to = ReadProductId(fields.Required("to", "B"));
        var time = fields.Required("time", "20min").Delay(unit);
        return new Changeover(from, to, time ?? new Distribution.Constant(0));
    }

    private string ReadProductId(InputNode node) => node.OneOf(productIds, "product");
}
