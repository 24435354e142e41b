using System.Runtime.CompilerServices;

namespace LineController.Twin.Simulation;

// This part follows each part's time of entry through the plant, in a run that reports flow times. A part that was
// there from the start, or was put in by hand, has NaN for it and is left out.
internal sealed partial class Shop<TControl>
{
    // Following a part takes memory. A plant that holds this many is piling them up, and has no flow time to speak of.
    private const long MostPartsFollowed = 4_000_000;

    /// <summary>Notes when the part that has just been put on the server entered the plant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FollowLoadedPart(Server server, SimulatedJob job)
    {
        if (job.Input.EntryTimes is not { } waiting)
        {
            FollowNewPart(server);
            return;
        }

        // An assembly is as old as its oldest component.
        var enteredAt = waiting.Dequeue();
        for (var branch = 1; branch < job.Inputs.Length; branch++)
            enteredAt = Math.Min(enteredAt, job.Inputs[branch].EntryTimes!.Dequeue());
        server.EntryTimes[server.Holding - 1] = enteredAt;
    }

    private void FollowNewPart(Server server)
    {
        server.EntryTimes[server.Holding - 1] = Now;
        if (Wip >= MostPartsFollowed)
            Equipment.StopFollowingParts();
    }
}
