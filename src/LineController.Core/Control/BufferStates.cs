using System.Runtime.CompilerServices;
using LineController.Core.Control.Rates;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Decides which buffers of a network count as empty or full, looking only at those that were noted.</summary>
/// <remarks>
/// As on a serial line, a buffer becomes empty or full only when a machine really has to wait. But parts come in bursts
/// here, so it takes a margin to call it no longer so.
/// </remarks>
internal sealed class BufferStates
{
    // A buffer that was full stays so until this many places are free.
    private const int PlacesToBeNoLongerFull = 3;

    private readonly TrackedOperation[] operations;
    private readonly MachineReviews reviews;
    private readonly RateState rateState;
    private readonly bool hasLimitedBuffers;

    // The operations whose buffers are to be looked at.
    private readonly IndexSet noted;

    // By operation. Null where the buffer is unlimited.
    private readonly BufferShare?[] shares;

    // By operation: a buffer that was empty stays so up to this many parts.
    private readonly int[] mostPartsWhileEmpty;

    public BufferStates(TrackedPlant plant, DeadlockGuard guard, MachineReviews reviews, RateState rateState)
    {
        operations = plant.Operations;
        this.reviews = reviews;
        this.rateState = rateState;
        noted = new IndexSet(operations.Length);
        mostPartsWhileEmpty = [.. operations.Select(o => o.Machines.Max(machine => machine.BatchSize) + 1)];

        shares = new BufferShare?[operations.Length];
        foreach (var buffer in plant.Layout.Buffers.Where(buffer => buffer.IsLimited))
        {
            hasLimitedBuffers = true;
            var space = new SharedSpace(buffer);
            foreach (var feeder in space.Feeders)
            {
                var reserved = guard.PlacesReservedFor(operations[feeder]);
                shares[feeder] = new BufferShare(space, reserved);
                space.Free -= reserved;
            }
        }
    }

    /// <summary>The operation's counts or allowance have changed, which bears on the buffers on both sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteAround(TrackedOperation operation)
    {
        if (operation.Next is not null)
            noted.Add(operation.Index);
        foreach (var input in operation.Inputs)
            noted.Add(input.Index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Update()
    {
        if (hasLimitedBuffers)
            CountPlaces();
        foreach (var index in noted.Members)
            UpdateBuffer(operations[index]);
        noted.Clear();
    }

    private void CountPlaces()
    {
        foreach (var index in noted.Members)
        {
            var operation = operations[index];
            var taken = operation.InBuffer + operation.InWork;
            if (shares[index] is not { } share || share.Taken == taken)
                continue;

            var freeBefore = share.Space.Free;
            share.SetTaken(taken);
            reviews.PlacesChangedAfter(operation);

            // While there is plenty of room, a place more or less is nothing to the others that feed the buffer.
            if (Math.Min(freeBefore, share.Space.Free) >= PlacesToBeNoLongerFull)
                continue;
            foreach (var feeder in share.Space.Feeders)
                noted.Add(feeder);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateBuffer(TrackedOperation operation)
    {
        var isBlocked = false;
        foreach (var machine in operation.Machines)
            isBlocked |= machine.Blocked & operation.InWork > 0;

        var isNearlyFull = false;
        if (shares[operation.Index] is { } share)
        {
            var free = share.Free;
            isBlocked |= share.Reserved > 0 & free <= 0 & operation.InWork == 0 & operation.Waiting > 0;
            isNearlyFull = free < PlacesToBeNoLongerFull;
        }

        // The processor cannot predict these tests, so they are joined without branches.
        var next = operation.Next!;
        var nextIsStarved = !isBlocked & operation.Waiting <= 0 & next.InWork <= 0 & next.Allowed > 0;
        var staysEmpty = operation.Empty & operation.Waiting <= mostPartsWhileEmpty[operation.Index];
        var staysFull = operation.Full & isNearlyFull;
        var isEmpty = nextIsStarved | staysEmpty;
        var isFull = isBlocked | staysFull;
        if (isEmpty == operation.Empty & isFull == operation.Full)
            return;

        operation.Empty = isEmpty;
        operation.Full = isFull;
        rateState.SetLimits(operation.Index, operation.RateLimits);
    }

    /// <summary>The places of one finite buffer.</summary>
    private sealed class SharedSpace(StationBuffer buffer)
    {
        public int[] Feeders { get; } = [.. buffer.Feeders.Select(feeder => feeder.Index)];

        /// <summary>Those that are neither taken nor reserved.</summary>
        public long Free { get; set; } = buffer.Places;
    }

    /// <summary>One operation's part of a finite buffer.</summary>
    private sealed class BufferShare(SharedSpace space, int reserved)
    {
        public SharedSpace Space => space;

        public int Reserved => reserved;

        /// <summary>By its parts that wait, and by those that are still on its machines.</summary>
        public long Taken { get; private set; }

        /// <summary>The places that are neither taken nor reserved for another operation.</summary>
        public long Free => space.Free + KeptFromOthers - Taken;

        private long KeptFromOthers => Math.Max(Taken, reserved);

        public void SetTaken(long taken)
        {
            space.Free += KeptFromOthers;
            Taken = taken;
            space.Free -= KeptFromOthers;
        }
    }
}
