namespace LineController.Core.Model;

/// <summary>Turns a plant's routes into the numbered operations, jobs and buffers of a <see cref="Layout"/>.</summary>
internal sealed class RouteResolver
{
    private readonly Plant plant;
    private readonly WorkClock clock;
    private readonly Dictionary<string, int> stationById;
    private readonly ILookup<int, int> machinesByStation;
    private readonly Dictionary<BufferKey, StationBuffer> bufferByKey = [];
    private readonly bool namesOperationsByStation;

    /// <exception cref="ArgumentException">A step cannot be done as it is given.</exception>
    public RouteResolver(Plant plant, WorkClock clock)
    {
        this.plant = plant;
        this.clock = clock;
        Machines = [.. plant.Machines];
        StationByMachine = [.. plant.Stations.SelectMany((station, index) => station.Machines.Select(_ => index))];
        stationById = plant.Stations.Index().ToDictionary(station => station.Item.Id, station => station.Index);
        machinesByStation = Enumerable.Range(0, Machines.Count).ToLookup(machine => StationByMachine[machine]);
        namesOperationsByStation = plant.Products.Count == 1 && VisitsNoStationTwice(plant.Products[0]);
        LastOperations = [.. plant.Products.Select(AddProduct)];

        var flows = new PartFlows(Operations, outputOf: _ => 1, yieldOf: _ => 1);
        foreach (var operation in Operations)
            operation.LoadsPerPart = flows.Unscrapped(operation);
        if (Operations.Find(operation => operation.LoadsPerPart <= 0) is { } unused)
            throw new ArgumentException($"No part takes {unused.Name}, and none is sent back to it.");
    }

    public IReadOnlyList<Machine> Machines { get; }

    public IReadOnlyList<int> StationByMachine { get; }

    /// <summary>By product: the operation that finishes it.</summary>
    public IReadOnlyList<Operation> LastOperations { get; }

    public List<Operation> Operations { get; } = [];

    public List<Job> Jobs { get; } = [];

    public List<StationBuffer> Buffers { get; } = [];

    private static bool VisitsNoStationTwice(Product product)
    {
        var steps = product.Branches.SelectMany(branch => branch).Concat(product.Route);
        return steps.CountBy(step => step.Station).All(visits => visits.Value == 1);
    }

    /// <summary>Adds the operations of the product's branches and then of its route, and returns the last.</summary>
    private Operation AddProduct(Product product, int productIndex)
    {
        var lastOfBranches = new List<Operation>();
        foreach (var branch in product.Branches)
            lastOfBranches.Add(AddChain(productIndex, branch, inputs: []));
        return AddChain(productIndex, product.Route, [.. lastOfBranches]);
    }

    /// <summary>Adds operations that each feed the next, and returns the last.</summary>
    private Operation AddChain(int product, IReadOnlyList<Step> steps, Operation[] inputs)
    {
        foreach (var step in steps)
        {
            var operation = AddOperation(product, step, inputs);
            ConnectInputsOf(operation);
            AddJobsOf(operation, step);
            ConnectRework(operation, step.Rework ?? plant.Stations[operation.Station].Rework);
            inputs = [operation];
        }
        return inputs[0];
    }

    private Operation AddOperation(int product, Step step, Operation[] inputs)
    {
        var productId = plant.Products[product].Id;
        if (!stationById.TryGetValue(step.Station, out var station))
        {
            throw new ArgumentException(
                $"The route of {productId} visits {step.Station}, which the plant does not have."
            );
        }

        var previous = Operations.LastOrDefault();
        var stepNumber = previous?.Product == product ? previous.Step + 1 : 1;
        var operation = new Operation
        {
            Index = Operations.Count,
            Name = namesOperationsByStation ? step.Station : $"{productId}/{stepNumber}",
            Product = product,
            Step = stepNumber,
            Station = station,
            Inputs = inputs,
            Share = step.Share ?? plant.Stations[station].Share,
        };
        if (operation.IsOptional && inputs.Length != 1)
            throw new ArgumentException($"No part can go past {operation.Name}, which starts or joins parts.");

        Operations.Add(operation);
        return operation;
    }

    private void ConnectInputsOf(Operation operation)
    {
        foreach (var (branch, input) in operation.Inputs.Index())
        {
            var buffer = FindOrAddBuffer(new BufferKey(operation.Station, branch));
            input.Next = operation;
            input.Output = buffer;
            buffer.Feeders.Add(input);
        }
    }

    private void ConnectRework(Operation operation, Rework? rework)
    {
        if (rework is not { Share: > 0 })
            return;
        if (rework.Share >= 1)
            throw new ArgumentException($"{operation.Name} sends every part back.");

        // A part that has been assembled is not taken apart again, so the way back ends there.
        var target = operation;
        while (rework.To is not null && plant.Stations[target.Station].Id != rework.To)
        {
            if (target.Inputs.Count != 1)
                throw new ArgumentException(
                    $"{operation.Name} sends parts back to {rework.To}, where they have not been."
                );

            target = target.Inputs[0];
        }

        operation.ReworkShare = rework.Share;
        operation.ReworkTo = target;
        target.TakesRework = true;
    }

    private StationBuffer FindOrAddBuffer(BufferKey key)
    {
        if (bufferByKey.TryGetValue(key, out var known))
            return known;

        var buffer = new StationBuffer(Buffers.Count, key.Station, plant.Stations[key.Station].Buffer);
        bufferByKey.Add(key, buffer);
        Buffers.Add(buffer);
        return buffer;
    }

    private void AddJobsOf(Operation operation, Step step)
    {
        var productId = plant.Products[operation.Product].Id;
        var firstJob = Jobs.Count;
        foreach (var machineIndex in machinesByStation[operation.Station])
        {
            var machine = Machines[machineIndex];
            if (!machine.CanMake(productId))
                continue;

            var cycleTime = step.CycleTime ?? machine.CycleTime;
            if (cycleTime is null)
            {
                throw new ArgumentException(
                    $"Neither {machine.Id} nor step {operation.Step} of {productId} has a cycle time."
                );
            }
            var job = new Job(Jobs.Count, operation, machineIndex, cycleTime, step.Yield ?? machine.Yield)
            {
                Availability = AvailabilityOf(machine, cycleTime.Mean),
            };
            Jobs.Add(job);
        }

        if (Jobs.Count == firstJob)
            throw new ArgumentException($"No machine of {step.Station} can make {productId}.");
        operation.Jobs = Jobs[firstJob..];
    }

    // A machine does not wear during maintenance, so failures take their share only of the time that is left.
    private double AvailabilityOf(Machine machine, double cycleTime)
    {
        if (machine.Maintenance.Count == 0)
            return machine.Availability;

        var shareByCalendar = machine.Maintenance.Sum(stop => stop.ShareOfTime(clock));
        var timeByParts = machine.Batch.Max * machine.Maintenance.Sum(stop => stop.Takes / stop.EveryParts ?? 0);
        return (1 - shareByCalendar) * cycleTime / (cycleTime / machine.Availability + timeByParts);
    }

    private readonly record struct BufferKey(int Station, int Branch);
}
