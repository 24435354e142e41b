using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part takes parts out of the plain order of their route: back for rework, or past steps that they do not take.
internal sealed partial class Shop<TControl>
{
    /// <summary>Unloads a part that is not scrap, from a job whose parts do not all go the same way.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RoutePart(Server server, SimulatedJob job, double enteredAt)
    {
        var operation = job.Definition.Operation;
        if (operation.ReworkTo is { } target && server.RoutingStream.Uniform() < operation.ReworkShare)
        {
            SendBack(server, job, target, enteredAt);
            return;
        }

        var lastPassed = operation;
        while (lastPassed.Next is { IsOptional: true } next && server.RoutingStream.Uniform() > next.Share)
            lastPassed = next;

        // Its place was kept in the next buffer, and it may have to wait for one in a later buffer after all.
        var output = Equipment.Outputs[lastPassed.Index];
        if (blocksBeforeService && lastPassed != operation)
        {
            output?.Buffer!.Reserved += 1;
            ReleaseReservation(job.Output!.Buffer!);
        }

        PassOn(server, job, output, enteredAt);
    }

    private void SendBack(Server server, SimulatedJob job, Operation target, double enteredAt)
    {
        var inputs = jobs[target.Jobs[0].Index].Inputs;
        Equipment.Racks[target.Index]!.Put(enteredAt, Now);
        foreach (var input in inputs)
            input.AddReplacement();

        job.Reworked++;
        control.Reworked(job.Index);
        if (blocksBeforeService && job.Output is { } output)
            ReleaseReservation(output.Buffer!);

        OfferWork(inputs[0].Takers);
        RemovePart(server);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void TakeFromRack(Server server, SimulatedJob job)
    {
        server.EntryTimes[server.Holding - 1] = job.Rack!.Take(Now);
        foreach (var input in job.Inputs)
        {
            input.Remove();

            // It takes up a place on the machine, which is given back as for any part when its cycle ends.
            if (blocksBeforeService)
                input.Buffer?.Reserved += 1;
        }

        ReviewWaitingServers(job.Input);
    }

    /// <param name="output">Where the part has gone, which is null for the customer.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CountSkippedSteps(SimulatedJob job, PartQueue? output)
    {
        var operation = job.Definition.Operation;
        while (Equipment.Outputs[operation.Index] != output)
        {
            operation = operation.Next!;
            Equipment.Skipped[operation.Index]++;
            control.Skipped(operation.Index);
        }
    }
}
