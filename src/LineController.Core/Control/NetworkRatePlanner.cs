using System.Runtime.CompilerServices;
using LineController.Core.Control.Rates;

namespace LineController.Core.Control;

/// <summary>
/// Rates and permits where operations share machines or routes meet. The LP sets the rates, and the
/// <see cref="Dispatcher"/> gives permits by the plans that follow from them.
/// </summary>
/// <remarks>
/// A report only notes the buffers, rates and machines that it can affect, and <see cref="Settle"/> looks at no others.
/// The outcome is the same as if it had looked at them all.
/// </remarks>
internal sealed class NetworkRatePlanner : RatePlanner
{
    private readonly TrackedPlant plant;
    private readonly RateSolver solver;
    private readonly RateState state;
    private readonly BufferStates buffers;
    private readonly MachineReviews reviews;
    private readonly Dispatcher dispatcher;

    public NetworkRatePlanner(TrackedPlant plant, RateProgram program)
    {
        this.plant = plant;
        var guard = new DeadlockGuard(plant);
        LooksAhead = guard.LooksAhead;
        solver = new RateSolver(plant, program);
        state = solver.State;
        dispatcher = new Dispatcher(plant, guard);
        reviews = dispatcher.Reviews;
        buffers = new BufferStates(plant, reviews, state);
    }

    public override void PlanChanged(TrackedOperation operation)
    {
        plant.UpdateAllowance(operation);
        state.SetLimits(operation.Index, operation.RateLimits);
        NoteForPermits(operation);

        // With direct hand-over, a part counts for the next operation from when it is loaded here.
        if (operation.Places == 0)
            reviews.OperationChanged(operation.Next!);
    }

    public override void PartsMoved(TrackedOperation operation)
    {
        NoteForPermits(operation);
        if (operation.Next is { } next)
            reviews.OperationChanged(next);
    }

    public override void PermitEnded(TrackedMachine machine) => dispatcher.EndClaim(machine);

    public override void CampaignBegan() => dispatcher.CampaignBegan();

    public override void ServersChanged(TrackedMachine machine) => state.SetServersUp(machine.Index, machine.ServersUp);

    public override void PlantChanged()
    {
        foreach (var machine in plant.Machines)
            ServersChanged(machine);
        foreach (var operation in plant.Operations)
        {
            state.SetLimits(operation.Index, operation.RateLimits);
            state.SetDemand(operation.Index, operation.Demand.Pace);
            NoteForPermits(operation);
        }
        state.Changed.AddAll();
        reviews.Due.AddAll();
    }

    public override void Settle()
    {
        buffers.Update();
        if (state.Changed.Count > 0)
            UpdateRates();
        dispatcher.Dispatch();
    }

    public override void Resume()
    {
        PlantChanged();
        dispatcher.ReviewCampaigns();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteForPermits(TrackedOperation operation)
    {
        buffers.NoteAround(operation);
        reviews.OperationChanged(operation);
    }

    // New rates can take an operation off its hedging point, which is another state with other rates. Sides only fall
    // in this loop, so it ends.
    private void UpdateRates()
    {
        while (state.Changed.Count > 0)
        {
            foreach (var index in solver.Solve())
                SetRate(plant.Operations[index], solver.Rates[index]);
        }
    }

    private void SetRate(TrackedOperation operation, double rate)
    {
        var staircase = operation.Staircase;
        var hasChanged = staircase.Rate != rate;
        if (hasChanged)
            staircase.SetRate(plant.Now, rate);

        var hasFallenBehind = staircase.FallBehindIfTooSlow(plant.Now);
        if (hasFallenBehind)
            state.SetLimits(operation.Index, operation.RateLimits);
        if (!hasChanged && !hasFallenBehind)
            return;

        // An operation that is further behind than its slack cannot reach its hedging point, whatever its rate.
        if (!hasFallenBehind && staircase.IsOutOfReach(plant.Now) && plant.Timers[operation.Index] > plant.Now)
            return;

        // The allowance does not depend on the rate. It changes here only if its own timer is due at this instant.
        var allowedBefore = operation.Allowed;
        plant.UpdateAllowance(operation);
        if (operation.Allowed != allowedBefore)
            NoteForPermits(operation);
    }
}
