using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part fills and starts batches.
internal sealed partial class Shop<TControl>
{
    // This is set once the last order is released, in a plant where some batch has a minimum.
    private bool mayNeedShortBatch;

    public override void AllowShortBatches() =>
        mayNeedShortBatch = Array.Exists(servers, static server => server.Machine.Batch.Min > 1);

    public override void StartShortBatch(int slot) => StartSetupOrCycle(servers[slot], jobs[servers[slot].Job]);

    // A batch is loaded part by part. It starts when it is full, or when it has its minimum and no more can be loaded.
    private void LoadBatch(Server server, SimulatedJob[] batch)
    {
        var heldBefore = server.Holding;
        var obstacle = FillBatch(server, batch);
        var lacksOnlyPermit = server.Holding < batch.Length && obstacle == MachineActivity.Held;

        if (server.Holding < server.Machine.Batch.Min)
            Wait(server, obstacle);
        else if (lacksOnlyPermit && control.PermitDelay > 0)
            WaitForPermit(server, hasGrown: server.Holding > heldBefore);
        else
            StartSetupOrCycle(server, jobs[server.Job]);
    }

    /// <summary>Adds as many parts as can be loaded now. If the batch is not full then, the result says why.</summary>
    private MachineActivity FillBatch(Server server, SimulatedJob[] batch)
    {
        var obstacle = MachineActivity.Starved;

        // Taking a part sets other servers loading. Any phase but Loading keeps this one from being offered work too.
        server.Phase = Phase.Setup;
        while (server.Holding < batch.Length && ChooseJob(server, out obstacle) is { } job)
        {
            if (Invariant.AreChecked)
                CheckLoad(server, job);
            if (server.Holding == 0 || job.CycleTime.Mean > jobs[server.Job].CycleTime.Mean)
                server.Job = job.Index;
            batch[server.Holding] = job;
            server.Holding++;
            TakeInputs(server, job);
        }
        server.Phase = Phase.Loading;
        return obstacle;
    }

    // The batch could start, but a permit for more may be on its way. Each part that is added starts the wait afresh.
    private void WaitForPermit(Server server, bool hasGrown)
    {
        if (hasGrown || double.IsInfinity(server.DoneAt))
            server.DoneAt = Now + control.PermitDelay;
        server.Enter(MachineActivity.Held, Now);
        timers.Set(server.Slot, Math.Min(server.DoneAt, server.FailsAt));
    }

    // The last parts of the last order would wait for ever for a batch to fill. So once nothing else can move, the
    // first batch that has any parts starts below its minimum.
    private bool TryStartShortBatch()
    {
        if (MayMorePartsMove())
            return false;

        var server = Array.Find(servers, static server => server.IsFillingBatch);
        if (server is null)
            return false;

        StartSetupOrCycle(server, jobs[server.Job]);
        return true;
    }

    private bool MayMorePartsMove()
    {
        if (Array.Exists(Equipment.Transports, static queue => queue.InTransit > 0))
            return true;

        // A machine that is held may yet send more, unless the controller has nothing left to wait for.
        var mayPermitsCome = double.IsFinite(control.NextWake) || control.PermitDelay > 0;
        foreach (var server in servers)
        {
            if (server.HasWorkUnderWay || server.IsDown)
                return true;
            if (server.Activity == MachineActivity.Held && mayPermitsCome)
                return true;
        }
        return false;
    }
}
