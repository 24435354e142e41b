using System.Runtime.CompilerServices;
using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part takes finished parts off servers: to the scrap, to the customer, or to the next buffer once it has room.
internal sealed partial class Shop<TControl>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FinishCycle(Server server)
    {
        if (Invariant.AreChecked)
            ShopInvariants.CheckFinish(server);
        EndProcessing(server);
        if (server.Upkeep is { } upkeep)
        {
            upkeep.CountParts(server.Holding);
            StopIfMaintenanceIsDue(server);
        }

        if (server.Batch is { } batch)
            UnloadBatch(server, batch);
        else
            UnloadPart(server, server.OnlyJob ?? jobs[server.Job], server.EntryTimes[0]);

        // A server whose parts all left has moved on to another phase by now.
        if (server.Phase == Phase.Unloading)
        {
            server.BlockedAt = Now;
            if (!server.IsDown)
                Wait(server, MachineActivity.Blocked);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndProcessing(Server server)
    {
        if (wearsOnlyAtWork)
        {
            server.WearLeft = server.FailsAt - Now;
            server.FailsAt = double.PositiveInfinity;
        }
        server.Phase = Phase.Unloading;
        server.DoneAt = double.PositiveInfinity;
    }

    private void UnloadBatch(Server server, SimulatedJob[] batch)
    {
        // The count is read once, because the server loads again as soon as its last part has left.
        var parts = server.Holding;
        for (var part = 0; part < parts; part++)
            UnloadPart(server, batch[part], server.EntryTimes[part]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UnloadPart(Server server, SimulatedJob job, double enteredAt)
    {
        if (job.Yield < 1 && server.DrawIsScrap(job.Yield))
            Scrap(server, job);
        else if (job.MayDivert)
            RoutePart(server, job, enteredAt);
        else
            PassOn(server, job, job.Output, enteredAt);

        if (blocksBeforeService)
            ReleaseInputReservations(job);
    }

    /// <param name="output">Null for the customer.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PassOn(Server server, SimulatedJob job, PartQueue? output, double enteredAt)
    {
        if (output is null)
            Deliver(server, job, enteredAt);
        else if (output.Buffer!.HasRoom)
            MoveToBuffer(server, job, output, enteredAt);
        else
            KeepOnServer(server, job, output, enteredAt);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Scrap(Server server, SimulatedJob job)
    {
        AddWip(-1);
        job.Scrapped++;
        control.Scrapped(job.Index);
        var isMadeToOrder = Equipment.Layout.Releases[job.Product] is not null;
        if (isMadeToOrder)
            ReplaceScrappedPart(job.Definition.Operation);
        if (blocksBeforeService && job.Output is { } output)
            ReleaseReservation(output.Buffer!);
        RemovePart(server);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Deliver(Server server, SimulatedJob job, double enteredAt)
    {
        AddWip(-1);
        CountFinished(job, output: null);
        if (job.Ledger.FlowTimes is { } flowTimes && !double.IsNaN(enteredAt))
            flowTimes.Add(Now - enteredAt);

        var completedLastOrder = job.Ledger.Deliver(Now);
        if (completedLastOrder)
            StopIfAllOrdersAreOut();
        RemovePart(server);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveToBuffer(Server server, SimulatedJob job, PartQueue output, double enteredAt)
    {
        output.Buffer!.Enter(Now);
        if (Invariant.AreChecked)
            ShopInvariants.CheckLevel(output.Buffer);
        CountFinished(job, output);
        output.EntryTimes?.Enqueue(enteredAt);
        if (output.Transport is null)
            MakeAvailable(output);
        else
            StartTransport(output.Transport);
        RemovePart(server);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void KeepOnServer(Server server, SimulatedJob job, PartQueue output, double enteredAt)
    {
        var buffer = output.Buffer!;
        buffer.Block(new BlockedPart(server.Slot, job.Index, output.Feeder!.Index, enteredAt));

        // With no places between the stations, the part is on offer where it is.
        if (buffer.Places == 0)
        {
            output.EntryTimes?.Enqueue(enteredAt);
            MakeAvailable(output);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeAvailable(PartQueue queue)
    {
        queue.Add(ref nextTicket);
        OfferWork(queue.Takers);
    }

    /// <summary>Moves the part that has been blocked longest into the place that has come free.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void UnblockFirst(SimulatedBuffer buffer)
    {
        var part = buffer.Unblock(0);
        MoveToBuffer(servers[part.Slot], jobs[part.Job], Equipment.Outputs[part.Operation]!, part.EnteredAt);
    }

    /// <summary>Frees the server that a part has just been taken from, where the buffer has no places.</summary>
    private void HandOverDirectly(SimulatedBuffer buffer, PartQueue queue)
    {
        var position = 0;
        while (buffer.Blocked[position].Operation != queue.Feeder!.Index)
            position++;

        var part = buffer.Unblock(position);
        CountFinished(jobs[part.Job], queue);
        RemovePart(servers[part.Slot]);
    }

    private void StartTransport(Transport transport)
    {
        transport.Send(Now);
        timers.Set(transport.Slot, transport.NextArrival);
    }

    private void EndTransport(PartQueue queue)
    {
        var transport = queue.Transport!;
        transport.RemoveFirst();
        timers.Set(transport.Slot, transport.NextArrival);
        MakeAvailable(queue);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountFinished(SimulatedJob job, PartQueue? output)
    {
        job.Finished++;
        control.Finished(job.Index);
        if (output != job.Output)
            CountSkippedSteps(job, output);
    }

    /// <summary>Notes that a part has left the server, which loads again if that was its last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RemovePart(Server server)
    {
        var partsLeft = server.Holding - 1;
        server.Holding = partsLeft;
        if (partsLeft != 0)
            return;

        server.Phase = Phase.Loading;
        ReportBlocked(server, false);

        // A machine that is down can hand on what it has finished, but it loads nothing.
        if (!server.IsDown)
            LoadOrWait(server);
    }

    private void ReleaseInputReservations(SimulatedJob job)
    {
        foreach (var input in job.Inputs)
        {
            if (input.Buffer is { } buffer)
                ReleaseReservation(buffer);
        }
    }

    private void ReleaseReservation(SimulatedBuffer buffer)
    {
        buffer.Reserved--;
        OfferWork(buffer.Feeders);
    }
}
