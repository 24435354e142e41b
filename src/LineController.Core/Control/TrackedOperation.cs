using LineController.Core.Control.Rates;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>What the controller knows of an operation and of the parts that wait after it.</summary>
internal sealed class TrackedOperation
{
    public required Operation Operation { get; init; }

    public required int Index { get; init; }

    public required DemandAccount Demand { get; init; }

    public required Staircase Staircase { get; init; }

    /// <summary>The operations whose parts it takes: none for raw parts, several for an assembly.</summary>
    public required TrackedOperation[] Inputs { get; init; }

    public required TrackedMachine[] Machines { get; init; }

    /// <summary>The places in the buffer after this operation, which it may have to share.</summary>
    public required int Places { get; init; }

    /// <summary>The most parts that any of its machines takes at once.</summary>
    public required int LargestBatch { get; init; }

    /// <summary>In a network: the count of its places in that buffer. Null if the buffer is unlimited.</summary>
    public BufferShare? BufferShare { get; set; }

    /// <summary>Null for the product's last step.</summary>
    public TrackedOperation? Next { get; set; }

    /// <summary>See <see cref="Operation.MayGoPast"/>.</summary>
    public TrackedOperation[] MayGoPast { get; set; } = [];

    /// <summary>See <see cref="Operation.SkippedFrom"/>.</summary>
    public TrackedOperation[] SkippedFrom { get; set; } = [];

    /// <summary>See <see cref="OperationLimits.Cards"/>.</summary>
    public int Cards { get; init; }

    /// <summary>See <see cref="OperationLimits.ExtraWeight"/>.</summary>
    public double ExtraWeight { get; init; }

    /// <summary>The later operation whose loads free its cards, or take the extra weight off its parts.</summary>
    public TrackedOperation? Watches { get; set; }

    /// <summary>The operations that have it as their <see cref="Watches"/>.</summary>
    public TrackedOperation[] WatchedBy { get; set; } = [];

    /// <summary>CONWIP, on a first operation: the most parts in process. Zero: no limit.</summary>
    public long WipCap { get; init; }

    /// <summary>More than its hedging point can hold it back: cards, a cap, or raw parts that run out.</summary>
    public bool IsGated { get; init; }

    /// <summary>Its parts that are on machines.</summary>
    public int InWork { get; set; }

    /// <summary>
    /// Parts in the buffer after this operation. Reports from two PLCs cross on the way, so for a moment this can be
    /// below zero or above the places.
    /// </summary>
    public long Waiting { get; set; }

    /// <summary>
    /// Those of <see cref="Waiting"/> that were sent back for rework. They are on a rack, and go first.
    /// </summary>
    public long Returned { get; set; }

    /// <summary>Those of <see cref="Waiting"/> that take a place in the buffer.</summary>
    public long InBuffer => Waiting - Returned;

    /// <summary>The places in its buffer that parts have, or may need when they leave their machines.</summary>
    public long PlacesTaken
    {
        get
        {
            var places = InBuffer + InWork;
            foreach (var earlier in SkippedFrom)
                places += earlier.InWork;
            return places;
        }
    }

    /// <summary>The most parts that it is allowed at a time.</summary>
    public required int Lead { get; set; }

    /// <summary>It is allowed none, whatever the policy says.</summary>
    public bool IsPaused { get; set; }

    /// <summary>How many more parts the policy lets this operation load now.</summary>
    public int Allowed { get; set; }

    /// <summary>In a network: how many of the allowed parts are there to be loaded.</summary>
    public int Loadable { get; set; }

    /// <summary>In a network: the permits for it that are out and not yet used.</summary>
    public int Claims { get; set; }

    /// <summary>The buffer after this operation is empty, so the next cannot run faster than this one.</summary>
    public bool Empty { get; set; }

    /// <summary>The buffer after this operation is full, so it cannot run faster than the next.</summary>
    public bool Full { get; set; }

    /// <summary>Its side and the state of its buffer, as the rate LP takes them.</summary>
    public RateLimits RateLimits =>
        (Staircase.Side != HedgingSide.Below ? RateLimits.NoCatchingUp : 0)
        | (Staircase.Side == HedgingSide.Above ? RateLimits.NoPace : 0)
        | (Empty ? RateLimits.EmptyAfter : 0)
        | (Full ? RateLimits.FullAfter : 0);

    /// <summary>Null unless parts that are counted in front of it seem not to be there.</summary>
    public SuspectedShortage? Missing { get; set; }

    /// <summary>The parts that are counted in front of it. For an assembly, those of the scarcest component.</summary>
    public long InFront => Inputs.Length == 0 ? 0 : Inputs.Min(input => input.Waiting);

    /// <summary>Its machine did not load when it was told to, and no more parts have been counted since.</summary>
    public bool SeemsStarved => Missing is not null && InFront <= Missing.Parts;

    /// <summary>
    /// For a first operation: how many more parts its raw material or its orders allow. Infinite where neither runs
    /// out.
    /// </summary>
    public double PartsLeftToStart => Demand.Released - (Demand.IsMadeToOrder ? StartedAtLeast() : Staircase.Loaded);

    /// <summary>
    /// The most good parts that this or any later step has had. Books that have missed a load must not let it be made
    /// again, or each such part would ask for the next.
    /// </summary>
    public long StartedAtLeast()
    {
        var parts = Demand.Credited;
        for (var step = this; step is not null; step = step.Next)
            parts = Math.Max(parts, step.Staircase.Loaded);
        return parts;
    }

    /// <summary>
    /// When time allows one more part, if this many more are loaded by then and nothing else changes.
    /// </summary>
    public double LoadAt(int furtherParts)
    {
        if (ExtraWeight == 0)
            return Staircase.StepAt(furtherParts);

        var beforeBottleneck = Math.Max(Staircase.Loaded + furtherParts - Watches!.Staircase.Loaded, 0);
        return Staircase.StepAt(furtherParts + ExtraWeight * beforeBottleneck);
    }

    public OperationState Save() =>
        new(Staircase.Save(), InWork, Waiting, Empty, Full, Missing, Lead, IsPaused, Returned);

    public void Restore(OperationState state)
    {
        Staircase.Restore(state.Plan);
        InWork = state.InWork;
        Waiting = state.Waiting;
        Returned = state.Returned;
        Empty = state.Empty;
        Full = state.Full;
        Missing = state.Missing;
        IsPaused = state.IsPaused;
        Lead = state.Lead ?? Lead;
    }
}
