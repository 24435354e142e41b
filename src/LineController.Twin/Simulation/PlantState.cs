using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>Where a plant stands, as far as a controller can know it, for a run that does not start empty.</summary>
/// <param name="Surplus">By product: delivered less demanded.</param>
/// <param name="Waiting">By operation: the parts in the buffer after it.</param>
/// <param name="InWork">By job: the parts on its machine.</param>
/// <param name="ServersUp">By machine.</param>
/// <param name="Blocked">By machine: whether it holds a finished part that cannot leave.</param>
internal sealed record PlantState(double[] Surplus, long[] Waiting, int[] InWork, int[] ServersUp, bool[] Blocked)
{
    /// <summary>The machines that wait for a person, and so stay down for the whole run.</summary>
    public IReadOnlyList<int> Stalled { get; init; } = [];

    /// <summary>The machines that are down for maintenance, and not for a repair.</summary>
    public IReadOnlyList<int> InMaintenance { get; init; } = [];

    /// <summary>By machine: the product that it is set up for, where that is known.</summary>
    public IReadOnlyList<int?> SetUpFor { get; init; } = [];

    // A buffer with no limit starts with no more than this, however far its count is off.
    private const int MostPartsInBuffer = 100_000;

    /// <summary>
    /// Reads the state from a controller. Counts that are off for a moment are brought within what the plant can hold.
    /// </summary>
    public static PlantState Of(Controller controller)
    {
        var plant = controller.Plant;
        return new PlantState(
            Surplus: [.. plant.Products.Select(product => product.Delivered - product.At(plant.Now))],
            Waiting: FitIntoBuffers(plant),
            InWork: FitOntoMachines(plant),
            ServersUp: [.. plant.Machines.Select(machine => machine.ServersUp)],
            Blocked: [.. plant.Machines.Select(machine => machine.Blocked)]
        );
    }

    /// <summary>The plant with its initial WIP, or null if it has none and so starts empty.</summary>
    public static PlantState? Initial(Layout layout)
    {
        if (!layout.Features.HasFlag(PlantFeatures.InitialWip))
            return null;

        return new PlantState(
            Surplus: new double[layout.Plant.Products.Count],
            Waiting: [.. layout.Operations.Select(operation => (long)layout.InitialWipAfter(operation))],
            InWork: new int[layout.Jobs.Count],
            ServersUp: [.. layout.Machines.Select(machine => machine.Servers)],
            Blocked: new bool[layout.Machines.Count]
        );
    }

    /// <summary>Brings a new controller to this state. The shop tells it which servers are down.</summary>
    public void ApplyTo(Controller controller)
    {
        foreach (var (product, surplus) in Surplus.Index())
            controller.AddDemand(product, -surplus);
        PlacePartsIn(controller);
    }

    /// <summary>Tells the controller of an empty plant where the parts are.</summary>
    public void PlacePartsIn(Controller controller)
    {
        foreach (var (operation, parts) in Waiting.Index())
        {
            if (parts > 0)
                controller.FoundWaiting(operation, parts);
        }
        foreach (var (job, parts) in InWork.Index())
        {
            if (parts > 0)
                controller.FoundInWork(job, parts);
        }
    }

    // Operations that share a buffer take its places in their order.
    private static long[] FitIntoBuffers(TrackedPlant plant)
    {
        var waiting = new long[plant.Operations.Length];
        var levels = new long[plant.Layout.Buffers.Count];
        foreach (var tracked in plant.Operations)
        {
            if (tracked.Operation.Output is not { } buffer)
                continue;

            var room = Math.Min(buffer.Places, MostPartsInBuffer) - levels[buffer.Index];
            var parts = Math.Clamp(tracked.Waiting, 0, room);
            waiting[tracked.Index] = parts;
            levels[buffer.Index] += parts;
        }
        return waiting;
    }

    // The controller counts parts in work by operation and by machine, but not by job. So each operation's parts are
    // dealt out to its machines, as far as their own counts go.
    private static int[] FitOntoMachines(TrackedPlant plant)
    {
        var inWork = new int[plant.Layout.Jobs.Count];
        var dealtByMachine = new int[plant.Machines.Length];
        foreach (var tracked in plant.Operations)
        {
            var partsLeft = Math.Max(tracked.InWork, 0);
            foreach (var job in tracked.Operation.Jobs)
            {
                var places = plant.Layout.Machines[job.Machine].Places;
                var onMachine = Math.Clamp(plant.Machines[job.Machine].InWork, 0, places);
                var parts = Math.Min(partsLeft, onMachine - dealtByMachine[job.Machine]);
                inWork[job.Index] = parts;
                dealtByMachine[job.Machine] += parts;
                partsLeft -= parts;
            }
        }
        return inWork;
    }
}
