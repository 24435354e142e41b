using System.Runtime.CompilerServices;
using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part puts waiting parts on free servers.
//
// Taking a part can unblock the machine before, which then loads in its turn, and so on upstream. So a server is marked
// as busy before it takes anything, and nothing here assumes that the plant has stood still during a call.
internal sealed partial class Shop<TControl>
{
    /// <summary>Lets each of these servers load, if it is free and can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void OfferWork(Server[] candidates)
    {
        if (candidates.Length != 1)
            OfferWorkToSeveral(candidates);
        else if (candidates[0].CanLoad)
            LoadOrWait(candidates[0]);
    }

    // Servers that are filling a batch or need no setup go first, and then the others as they are listed.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void OfferWorkToSeveral(Server[] candidates)
    {
        foreach (var server in candidates)
        {
            var mayBePreferred = server.Batch is not null || server.SetupTimes is not null;
            if (mayBePreferred && server.CanLoad && IsPreferred(server))
                LoadOrWait(server);
        }
        foreach (var server in candidates)
        {
            if (server.CanLoad)
                LoadOrWait(server);
        }
    }

    private bool IsPreferred(Server server)
    {
        if (server.Holding > 0)
            return true;
        return server.SetupTimes is not null && ChooseJob(server, out _)?.Product == server.Product;
    }

    /// <summary>Loads a free server, or leaves it waiting with the reason why it cannot load.</summary>
    private void LoadOrWait(Server server)
    {
        if (server.OnlyJob is not { } job)
        {
            ChooseAndLoadOrWait(server);
            return;
        }

        // This is the fast path for a server that has nothing to choose, no batch to fill and no setup to make.
        var activity = ActivityIfOffered(server, job);
        if (activity != MachineActivity.Working)
        {
            Wait(server, activity);
            return;
        }
        AssignSinglePart(server, job);
        StartCycle(server, job);
        TakeInputs(server, job);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ChooseAndLoadOrWait(Server server)
    {
        if (server.Batch is { } batch)
        {
            LoadBatch(server, batch);
        }
        else if (ChooseJob(server, out var obstacle) is { } job)
        {
            AssignSinglePart(server, job);
            StartSetupOrCycle(server, job);
            TakeInputs(server, job);
        }
        else
        {
            Wait(server, obstacle);
        }
    }

    /// <summary>What the server would be doing if this were its only job: working, starved, blocked or held.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private MachineActivity ActivityIfOffered(Server server, SimulatedJob job)
    {
        if (job.Input.Ready == 0 || (job.IsAssembly && job.LacksComponent()))
            return MachineActivity.Starved;
        if (blocksBeforeService && job.Output is { Buffer.CanReserve: false })
            return MachineActivity.Blocked;
        return control.Allows(server.MachineIndex, job.Index) ? MachineActivity.Working : MachineActivity.Held;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssignSinglePart(Server server, SimulatedJob job)
    {
        if (Invariant.AreChecked)
            CheckLoad(server, job);
        server.Job = job.Index;
        server.Holding = 1;
    }

    private void CheckLoad(Server server, SimulatedJob job) =>
        ShopInvariants.CheckLoad(server, job, hasPermit: control.Allows(server.MachineIndex, job.Index));

    /// <summary>Takes what the job needs from its queues, for a part that has just been put on a server.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeInputs(Server server, SimulatedJob job)
    {
        job.Started++;
        control.Started(job.Index);
        if (blocksBeforeService && job.Output is { } output)
            output.Buffer!.Reserved++;
        if (job.Rack is { Parts.Value: > 0 })
        {
            TakeFromRack(server, job);
            return;
        }

        if (Equipment.FollowsParts)
            FollowLoadedPart(server, job);
        if (job.IsAssembly)
        {
            TakeComponents(job);
            return;
        }

        var input = job.Input;
        input.Remove();
        if (input.Buffer is { } buffer)
            FreePlace(buffer, input);
        else
            AddWip(1);
        if (input.Takers.Length > 1 && input.Ready == 0)
            ReviewWaitingServers(input);
    }

    // All components are taken before any place is freed, because freeing one sets other servers loading.
    private void TakeComponents(SimulatedJob job)
    {
        AddWip(1 - job.Inputs.Length);
        foreach (var input in job.Inputs)
            input.Remove();
        foreach (var input in job.Inputs)
            FreePlace(input.Buffer!, input);
        ReviewWaitingServers(job.Input);
    }

    // Servers that were held or had no room ahead may now have no part either. Their time then goes to being starved.
    private void ReviewWaitingServers(PartQueue queue)
    {
        foreach (var server in queue.Takers)
        {
            if (server.CanLoad && server.Activity != MachineActivity.Starved)
                LoadOrWait(server);
        }
    }

    /// <summary>Gives up the place of a part that was taken from this queue, to a part that waits for one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FreePlace(SimulatedBuffer buffer, PartQueue queue)
    {
        if (buffer.Places == 0)
        {
            HandOverDirectly(buffer, queue);
            return;
        }
        buffer.Leave(Now);
        if (buffer.BlockedCount > 0)
            UnblockFirst(buffer);
    }
}
