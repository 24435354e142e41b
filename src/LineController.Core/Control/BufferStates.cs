using System.Runtime.CompilerServices;
using LineController.Core.Control.Rates;

namespace LineController.Core.Control;

/// <summary>Decides which buffers of a network count as empty or full, looking only at those that were noted.</summary>
/// <remarks>
/// As on a serial line, a buffer becomes empty or full only when a machine really has to wait. But parts come in bursts
/// here, so it takes a margin to call it no longer so. A buffer with one part and no room for a second is both empty
/// and full. Otherwise it would flip with every part, and each flip is a new LP.
/// </remarks>
internal sealed class BufferStates(TrackedPlant plant, MachineReviews reviews, RateState rateState)
{
    // A buffer that was full stays so until this many places are free.
    private const int PlacesToBeNoLongerFull = 3;

    // The operations whose buffers are to be decided on when the event has been booked in full.
    private readonly IndexSet noted = new(plant.Operations.Length);

    /// <summary>The operation's counts or allowance have changed, which bears on the buffers on both sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteAround(TrackedOperation operation)
    {
        if (operation.Next is not null)
            Note(operation);
        foreach (var input in operation.Inputs)
            Note(input);
        foreach (var optional in operation.MayGoPast)
        {
            if (optional.Next is not null)
                Note(optional);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Update()
    {
        if (noted.Count > 0)
            UpdateNoted();
    }

    // The processor cannot predict these tests, so they are joined without branches.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsBlocked(TrackedOperation operation)
    {
        var isBlocked = false;
        foreach (var machine in operation.Machines)
            isBlocked |= machine.Blocked & operation.InWork > 0;
        if (operation.BufferShare is { Reserved: > 0 } share)
            isBlocked |= share.Free <= 0 & operation.InWork == 0 & operation.Waiting > 0;
        return isBlocked;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (bool Empty, bool Full) StateAfter(TrackedOperation operation)
    {
        var next = operation.Next!;
        var isBlocked = IsBlocked(operation);
        var nextIsStarved = !isBlocked & operation.Waiting <= 0 & next.InWork <= 0 & next.Allowed > 0;

        var mostWhileEmpty = isBlocked ? 1 : operation.LargestBatch + 1;
        var staysEmpty = operation.Empty & operation.Waiting <= mostWhileEmpty;
        var staysFull = operation.Full && !nextIsStarved && operation.BufferShare?.Free < PlacesToBeNoLongerFull;
        return (Empty: nextIsStarved | staysEmpty, Full: isBlocked | staysFull);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Note(TrackedOperation operation)
    {
        if (operation.BufferShare is { } share && share.Taken != operation.PlacesTaken)
            CountPlaces(operation, share);
        NoteIfChanging(operation);
    }

    // Few events change a buffer's state. If a later part of this event does, it brings a note of its own.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteIfChanging(TrackedOperation operation)
    {
        var state = StateAfter(operation);
        if (state.Empty != operation.Empty | state.Full != operation.Full)
            noted.Add(operation.Index);
    }

    private void CountPlaces(TrackedOperation operation, BufferShare share)
    {
        var buffer = share.Buffer;
        var freeBefore = buffer.Free;
        var unclaimedBefore = buffer.Unclaimed;
        share.SetTaken(operation.PlacesTaken);
        if (buffer.IsAwaited && (buffer.Unclaimed > unclaimedBefore || share.Unclaimed > 0))
            reviews.PlaceFreedIn(buffer);

        // A part is known to have gone past a step only after its place seemed free, and may have been promised again.
        if (buffer.TakesSkippedParts && buffer.Unclaimed < 0)
            reviews.AddMachinesFeeding(buffer);

        // While there is plenty of room, a place more or less is nothing to the others that feed the buffer.
        if (buffer.Free == freeBefore || Math.Min(freeBefore, buffer.Free) >= PlacesToBeNoLongerFull)
            return;
        foreach (var feeder in buffer.Feeders)
            NoteIfChanging(feeder);
    }

    private void UpdateNoted()
    {
        foreach (var index in noted.Members)
        {
            var operation = plant.Operations[index];
            var state = StateAfter(operation);
            operation.Empty = state.Empty;
            operation.Full = state.Full;
            rateState.SetLimits(index, operation.RateLimits);
        }
        noted.Clear();
    }
}
