using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Simulation;

/// <summary>
/// A layout built as servers, queues and buffers for one run. <see cref="Shop{TControl}"/> moves the parts through it.
/// </summary>
internal sealed class Equipment
{
    private readonly long seed;
    private readonly int replication;

    /// <param name="fastPaths">Null takes all those that support the plant.</param>
    public Equipment(Layout layout, long seed, int replication, FastPaths? fastPaths = null)
    {
        this.seed = seed;
        this.replication = replication;
        Layout = layout;
        FastPaths = fastPaths ?? FastPaths.For(layout.Features);

        // Each of these is built from those before it.
        var products = Enumerable.Range(0, layout.Plant.Products.Count);
        Ledgers = [.. products.Select(product => new DeliveryLedger(product, layout))];
        Buffers = [.. layout.Buffers.Select(CreateBuffer)];
        Outputs = [.. layout.Operations.Select(CreateOutputQueue)];
        Raw = [.. layout.Operations.Select(CreateRawQueue)];
        RawByProduct = [.. products.Select(RawQueuesOf)];
        Racks = [.. layout.Operations.Select(operation => operation.TakesRework ? new ReworkRack() : null)];
        Skipped = new long[layout.Operations.Count];
        Crews = [.. layout.Plant.Crews.Select(crew => new SimulatedCrew(crew.Size))];
        Jobs = [.. layout.Jobs.Select(CreateJob)];
        ServersByMachine = CreateServers();
        Servers = [.. ServersByMachine.SelectMany(bank => bank)];
        Transports = [.. Outputs.OfType<PartQueue>().Where(queue => queue.Transport is not null)];

        ConnectTakers();
        ConnectFeeders();
        foreach (var (index, queue) in Transports.Index())
            queue.Transport!.Slot = Servers.Length + index;
    }

    public Layout Layout { get; }

    public FastPaths FastPaths { get; }

    /// <summary>By slot: machine after machine, as the layout lists them.</summary>
    public Server[] Servers { get; }

    public Server[][] ServersByMachine { get; }

    /// <summary>Numbered as in the layout.</summary>
    public SimulatedJob[] Jobs { get; }

    /// <summary>Numbered as in the layout.</summary>
    public SimulatedBuffer[] Buffers { get; }

    /// <summary>By operation: where its parts go, or null for a last step.</summary>
    public PartQueue?[] Outputs { get; }

    /// <summary>By operation: its raw parts, or null if it is not a first step.</summary>
    public PartQueue?[] Raw { get; }

    /// <summary>By product: the raw parts of each of its branches.</summary>
    public PartQueue[][] RawByProduct { get; }

    /// <summary>The queues that parts take time to get to.</summary>
    public PartQueue[] Transports { get; }

    /// <summary>By product.</summary>
    public DeliveryLedger[] Ledgers { get; }

    /// <summary>By operation: the parts that have been sent back to it, or null if none ever are.</summary>
    public ReworkRack?[] Racks { get; }

    /// <summary>By operation: the parts that have gone past it so far.</summary>
    public long[] Skipped { get; }

    /// <summary>Numbered as in the plant.</summary>
    public SimulatedCrew[] Crews { get; }

    /// <summary>Whether each part's time of entry goes with it, which flow times need.</summary>
    public bool FollowsParts { get; private set; }

    /// <summary>Call it before any part is in the plant.</summary>
    public void FollowParts()
    {
        FollowsParts = true;
        foreach (var queue in Outputs)
            queue?.EntryTimes = [];
    }

    public void StopFollowingParts()
    {
        FollowsParts = false;
        foreach (var queue in Outputs)
            queue?.EntryTimes = null;
    }

    private SimulatedBuffer CreateBuffer(StationBuffer definition)
    {
        var feedingStations = definition.Feeders.Select(feeder => feeder.Station).Distinct();
        var mostBlocked = feedingStations.Sum(PlacesOnMachines);
        return new SimulatedBuffer(definition, PlacesOnMachines(definition.Station), mostBlocked);
    }

    private int PlacesOnMachines(int station) => Layout.Plant.Stations[station].Machines.Sum(machine => machine.Places);

    private PartQueue? CreateOutputQueue(Operation feeder)
    {
        if (feeder.Next is not { } taker)
            return null;

        var queue = new PartQueue
        {
            Feeder = feeder,
            Buffer = Buffers[feeder.Output!.Index],
            Transport = CreateTransport(feeder, taker),
        };
        KeepTicketsIfChosenAmong(queue, taker);
        return queue;
    }

    private Transport? CreateTransport(Operation feeder, Operation taker)
    {
        if (Layout.Plant.Stations[taker.Station].Transport is not { } travelTime)
            return null;

        var stream = CreateStream(taker.Name, feeder.Step, StreamPurpose.Transport);
        return new Transport(new Sampler(travelTime), stream);
    }

    private PartQueue? CreateRawQueue(Operation taker)
    {
        if (taker.Inputs.Count > 0)
            return null;

        var queue = new PartQueue { Buffer = null, Transport = null };
        var isMadeToOrder = Layout.Releases[taker.Product] is not null;
        if (isMadeToOrder)
            KeepTicketsIfChosenAmong(queue, taker);
        else
            queue.FillWithoutEnd();
        return queue;
    }

    // Tickets are needed only if some machine that takes from the queue has another job to choose.
    private void KeepTicketsIfChosenAmong(PartQueue queue, Operation taker)
    {
        if (!taker.Jobs.Any(job => Layout.JobsOf[job.Machine].Count > 1))
            return;

        var goesByPriority = Layout.Plant.Stations[taker.Station].Dispatch == Dispatch.Priority;
        queue.KeepTickets(goesByPriority ? Layout.Plant.Products[taker.Product].Priority : 0);
    }

    private PartQueue[] RawQueuesOf(int product)
    {
        var operations = Layout.Operations.Where(operation => operation.Product == product);
        return [.. operations.Select(operation => Raw[operation.Index]).OfType<PartQueue>()];
    }

    private SimulatedJob CreateJob(Job job)
    {
        var operation = job.Operation;
        return new SimulatedJob(job, InputsOf(operation), Outputs[operation.Index], Ledgers[operation.Product])
        {
            Rack = Racks[operation.Index],
        };
    }

    private PartQueue[] InputsOf(Operation operation)
    {
        if (Raw[operation.Index] is { } rawParts)
            return [rawParts];
        return [.. operation.Inputs.Select(input => Outputs[input.Index]!)];
    }

    private Server[][] CreateServers()
    {
        var banks = new Server[Layout.Machines.Count][];
        var slot = 0;
        foreach (var (index, machine) in Layout.Machines.Index())
        {
            var setupTimes = CreateSetupTimes(machine);
            banks[index] = new Server[machine.Servers];
            for (var number = 0; number < machine.Servers; number++)
                banks[index][number] = CreateServer(slot + number, index, number, setupTimes);
            slot += machine.Servers;
        }
        return banks;
    }

    private Server CreateServer(int slot, int machineIndex, int numberInBank, Sampler?[,]? setupTimes)
    {
        var machine = Layout.Machines[machineIndex];
        SimulatedJob[] jobs = [.. Layout.JobsOf[machineIndex].Select(job => Jobs[job.Index])];
        var hasNothingToChoose = jobs.Length == 1 && machine.Batch.Max == 1;
        var needsUpkeep = machine.Maintenance.Count > 0 || machine.CrewIds.Any();
        return new Server
        {
            Slot = slot,
            MachineIndex = machineIndex,
            Machine = machine,
            Jobs = jobs,
            InputQueues = [.. jobs.Select(job => job.Input)],
            OnlyJob = FastPaths.LoadsWithoutSearch && hasNothingToChoose ? jobs[0] : null,
            TriesFirstTurnFirst = FastPaths.LoadsWithoutSearch && setupTimes is null,
            Batch = machine.Batch.Max > 1 ? new SimulatedJob[machine.Batch.Max] : null,
            SetupTimes = setupTimes,
            TimeToFail = CreateSampler(machine.Failures?.TimeToFail),
            TimeToRepair = CreateSampler(machine.Failures?.TimeToRepair),
            FailureModes = CreateFailureModes(machine, numberInBank),
            Upkeep = needsUpkeep ? new ServerUpkeep(machine, FindCrew) : null,
            EntryTimes = new double[machine.Batch.Max],
            RoutingStream = CreateStream(machine.Id, numberInBank, StreamPurpose.Routing),
            CycleStream = CreateStream(machine.Id, numberInBank, StreamPurpose.Cycle),
            FailureStream = CreateStream(machine.Id, numberInBank, StreamPurpose.Failure),
            RepairStream = CreateStream(machine.Id, numberInBank, StreamPurpose.Repair),
            YieldStream = CreateStream(machine.Id, numberInBank, StreamPurpose.Yield),
            SetupStream = CreateStream(machine.Id, numberInBank, StreamPurpose.Setup),
        };
    }

    // No machine's id has a slash, so these streams are no other's.
    private FailureModeClocks? CreateFailureModes(Machine machine, int numberInBank)
    {
        if (machine.Failures is not { Modes: [_, ..] modes })
            return null;

        return new FailureModeClocks(modes, (mode, purpose) =>
            CreateStream($"{machine.Id}/{mode}", numberInBank, purpose)
        );
    }

    private SimulatedCrew? FindCrew(string? id)
    {
        if (id is null)
            return null;

        var found = Layout.Plant.Crews.Zip(Crews).FirstOrDefault(crew => crew.First.Id == id).Second;
        return found
            ?? throw new ArgumentException($"A machine calls on the crew {id}, which the plant does not have.");
    }

    private Sampler?[,]? CreateSetupTimes(Machine machine)
    {
        var products = Layout.Plant.Products;
        if (!machine.HasSetups || products.Count == 1)
            return null;

        var setupTimes = new Sampler?[products.Count, products.Count];
        for (var from = 0; from < products.Count; from++)
        {
            for (var to = 0; to < products.Count; to++)
                setupTimes[from, to] = CreateSampler(machine.SetupBetween(products[from].Id, products[to].Id));
        }
        return setupTimes;
    }

    private static Sampler? CreateSampler(Distribution? time) => time is null ? null : new Sampler(time);

    private RandomStream CreateStream(string id, int number, StreamPurpose purpose) =>
        RandomStream.For(seed, replication, id, number, purpose);

    private void ConnectTakers()
    {
        var takersByQueue =
            from server in Servers
            from job in server.Jobs
            from input in job.Inputs
            group server by input;
        foreach (var takers in takersByQueue)
            takers.Key.Takers = [.. takers];
    }

    private void ConnectFeeders()
    {
        var feedersByBuffer =
            from server in Servers
            from job in server.Jobs
            where job.Output is not null
            group server by job.Output!.Buffer!;
        foreach (var feeders in feedersByBuffer)
            feeders.Key.Feeders = [.. feeders.Distinct()];
    }
}
