using System.Runtime.CompilerServices;
using LineController.Core.Control.Rates;

namespace LineController.Core.Control;

/// <summary>Which machines the <see cref="Dispatcher"/> has a reason to look at, and which of their jobs.</summary>
internal sealed class MachineReviews
{
    private readonly IndexSet afterNextEvent;

    // By machine.
    private readonly ReadyJobs[] readyJobs;

    // By operation and then as its machines are listed: its place among that machine's jobs.
    private readonly int[][] placesOnMachines;

    public MachineReviews(TrackedPlant plant)
    {
        var layout = plant.Layout;
        Due = new IndexSet(plant.Machines.Length);
        afterNextEvent = new IndexSet(plant.Machines.Length);
        readyJobs = [.. layout.JobsOf.Select(jobs => new ReadyJobs(jobs.Count))];

        var placeByJob = new int[layout.Jobs.Count];
        foreach (var (place, job) in layout.JobsOf.SelectMany(jobs => jobs.Index()))
            placeByJob[job.Index] = place;
        placesOnMachines = [.. layout.Operations.Select(o => o.Jobs.Select(job => placeByJob[job.Index]).ToArray())];
    }

    /// <summary>Those to look at now, by index.</summary>
    public IndexSet Due { get; }

    public ref readonly ReadyJobs ReadyJobsOf(TrackedMachine machine) => ref readyJobs[machine.Index];

    /// <summary>The operation's allowance, the parts in front of it, or its machines have changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void OperationChanged(TrackedOperation operation)
    {
        long loadable = operation.Allowed;
        foreach (var input in operation.Inputs)
        {
            // With direct hand-over the part is still on the machine before.
            var available = input.Places == 0 ? input.Waiting + input.InWork : input.Waiting;
            loadable = Math.Min(loadable, available);
        }
        operation.Loadable = (int)loadable;

        var machines = operation.Machines;
        var places = placesOnMachines[operation.Index];
        for (var i = 0; i < machines.Length; i++)
        {
            readyJobs[machines[i].Index].Set(places[i], loadable > 0);
            Add(machines[i]);
        }
    }

    public void AddMachinesOf(TrackedOperation operation)
    {
        foreach (var machine in operation.Machines)
            Add(machine);
    }

    /// <summary>For a machine whose choice depends on things anywhere in the plant.</summary>
    public void AddAfterNextEvent(TrackedMachine machine) => afterNextEvent.Add(machine.Index);

    /// <summary>A place may have come free in a buffer that <see cref="SharedBuffer.IsAwaited"/>.</summary>
    public void PlaceFreedIn(SharedBuffer buffer)
    {
        buffer.IsAwaited = false;
        AddMachinesFeeding(buffer);
    }

    public void AddMachinesFeeding(SharedBuffer buffer)
    {
        foreach (var feeder in buffer.Feeders)
        {
            AddMachinesOf(feeder);
            foreach (var earlier in feeder.SkippedFrom)
                AddMachinesOf(earlier);
        }
    }

    /// <summary>Call it once for each event, before looking at <see cref="Due"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginEvent()
    {
        if (afterNextEvent.Count == 0)
            return;

        foreach (var machine in afterNextEvent.Members)
            Due.Add(machine);
        afterNextEvent.Clear();
    }

    // A machine that is busy or has no work has nothing to decide. It is added when that changes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(TrackedMachine machine)
    {
        var mayLoad = machine.ServersUp > 0 & machine.HasRoom & readyJobs[machine.Index].MayHaveAny;
        var hasClaim = machine.ClaimedJob != TrackedMachine.NoJob;
        if (mayLoad | hasClaim | !machine.IsDispatched | machine.Campaigns is not null)
            Due.Add(machine.Index);
    }
}
