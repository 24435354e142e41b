using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>What must always hold in the twin. Call it only behind <see cref="Invariant.AreChecked"/>.</summary>
/// <remarks>
/// The static checks look at one server or buffer, and are made at each event. The whole plant is checked each time
/// that a run stops. No check allocates, so the tests can still show that the twin does not.
/// </remarks>
internal sealed class ShopInvariants
{
    // Timers that differ only in their last bits count as equal, so one can be handled a hair before an earlier one.
    private const double TimeTolerance = 1e-9;

    private readonly Shop shop;
    private readonly Equipment equipment;

    // Both are by operation. A run that does not start empty has parts that no operation has counted as finished.
    private readonly long[] uncountedAtStart;
    private readonly long[] countedWaiting;

    // This is by buffer. Like countedWaiting, it is worked out afresh for each check.
    private readonly long[] queuedParts;

    /// <summary>Takes the parts that are in the plant now as those that it started with.</summary>
    public ShopInvariants(Shop shop)
    {
        this.shop = shop;
        equipment = shop.Equipment;
        uncountedAtStart = new long[equipment.Outputs.Length];
        countedWaiting = new long[equipment.Outputs.Length];
        queuedParts = new long[equipment.Buffers.Length];

        CountWaitingParts();
        foreach (var (operation, queue) in equipment.Outputs.Index())
        {
            if (queue is not null)
                uncountedAtStart[operation] = queue.Ready - countedWaiting[operation];
        }
    }

    /// <summary>Parts were put into the buffer after an operation by hand, or taken out.</summary>
    public void NoteHandled(int operation, long parts) => uncountedAtStart[operation] += parts;

    /// <summary>Checks the plant's next event before the clock is moved to it.</summary>
    public static void CheckEventTime(double due, double now) =>
        Invariant.Require(due >= now - TimeTolerance * (1 + now), "Time never goes back.");

    /// <summary>Checks a part that is about to be put on a server.</summary>
    public static void CheckLoad(Server server, SimulatedJob job, bool hasPermit)
    {
        Invariant.Require(!server.IsDown, "A server that is down loads nothing.");
        Invariant.Require(hasPermit, "No part is loaded without a permit.");
        Invariant.Require(server.Holding < server.Machine.Batch.Max, "No server holds more than it can.");
        Invariant.Require(job.Definition.Machine == server.MachineIndex, "A server does only its machine's jobs.");
        foreach (var input in job.Inputs)
            Invariant.Require(input.Ready > 0, "No part is loaded before it has arrived.");
    }

    /// <summary>Checks a server whose cycle is about to end.</summary>
    public static void CheckFinish(Server server)
    {
        var isWorking = server.Phase == Phase.Processing && server.Activity == MachineActivity.Working;
        Invariant.Require(isWorking && server.Holding > 0, "Only a server that is working on a part finishes one.");
    }

    public static void CheckLevel(SimulatedBuffer buffer)
    {
        Invariant.Require(buffer.Level >= 0, "No buffer is below zero.");
        Invariant.Require(buffer.Level <= buffer.Places, "No buffer holds more than its places.");
    }

    /// <summary>Checks that the counts agree everywhere. They do so only between events.</summary>
    public void CheckWholePlant()
    {
        var parts = 0L;
        foreach (var bank in equipment.ServersByMachine)
            parts += CheckMachine(bank);

        CheckQueues();
        foreach (var buffer in equipment.Buffers)
        {
            CheckBuffer(buffer);
            parts += buffer.Level;
        }
        foreach (var rack in equipment.Racks)
            parts += rack?.Parts.Value ?? 0;
        Invariant.Require(parts == shop.Wip, "The work in process is the parts in buffers, on racks and on machines.");
    }

    /// <summary>Checks a machine's servers, and gives the number of parts on them.</summary>
    private long CheckMachine(Server[] bank)
    {
        var held = 0L;
        foreach (var server in bank)
        {
            CheckServer(server);
            held += server.Holding;
        }

        var inWork = 0L;
        foreach (var job in bank[0].Jobs)
            inWork += job.InWork;
        Invariant.Require(held == inWork, "A machine holds the parts that it has started and not passed on.");
        return held;
    }

    private void CheckServer(Server server)
    {
        Invariant.Require(server.Holding >= 0, "No server holds fewer than no parts.");
        Invariant.Require(server.Holding <= server.Machine.Batch.Max, "No server holds more than it can.");
        Invariant.Require(server.Holding > 0 || server.Phase == Phase.Loading, "An empty server is ready to load.");
        CheckEventTime(server.DoneAt, shop.Now);
    }

    private void CheckQueues()
    {
        CountWaitingParts();
        Array.Clear(queuedParts);
        for (var operation = 0; operation < equipment.Outputs.Length; operation++)
        {
            if (equipment.Outputs[operation] is not { } queue)
                continue;

            // Where a buffer has no places, the parts on offer are still on their servers and not yet finished.
            var buffer = queue.Buffer!;
            var onRack = equipment.Racks[queue.Feeder!.Next!.Index]?.Parts.Value ?? 0;
            var offered = queue.Ready + queue.InTransit - onRack;
            var waiting = buffer.Places == 0 ? 0 : offered;
            var counted = uncountedAtStart[operation] + countedWaiting[operation];
            Invariant.Require(queue.Ready >= 0, "No queue is below zero.");
            Invariant.Require(waiting == counted, "No part is lost or gained between two operations.");
            queuedParts[buffer.Definition.Index] += offered;
        }
    }

    private void CheckBuffer(SimulatedBuffer buffer)
    {
        CheckLevel(buffer);
        var offered = buffer.Places == 0 ? buffer.BlockedCount : buffer.Level;
        Invariant.Require(offered == queuedParts[buffer.Definition.Index], "A buffer holds the parts of its queues.");
        Invariant.Require(buffer.BlockedCount == 0 || !buffer.HasRoom, "No part is blocked by a buffer with room.");
    }

    // For each operation, this counts the parts that it has finished, less those that the next one has started.
    private void CountWaitingParts()
    {
        Array.Clear(countedWaiting);
        foreach (var job in equipment.Jobs)
        {
            var operation = job.Definition.Operation;
            countedWaiting[operation.Index] += job.Finished;
            for (var i = 0; i < operation.Inputs.Count; i++)
                countedWaiting[operation.Inputs[i].Index] -= job.Started;
        }

        // A part that goes past a step moves from one queue to the next, and one from a rack comes out of none.
        for (var index = 0; index < equipment.Outputs.Length; index++)
        {
            countedWaiting[index] += equipment.Skipped[index];
            if (equipment.Outputs[index]?.Feeder!.Next is { } next)
                countedWaiting[index] += (equipment.Racks[next.Index]?.Taken ?? 0) - equipment.Skipped[next.Index];
        }
    }
}
