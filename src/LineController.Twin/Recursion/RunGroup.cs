using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>Replications with consecutive numbers that run side by side, one in each lane.</summary>
internal readonly record struct RunGroup(long Seed, int FirstNumber, int Count)
{
    /// <summary>The stream that the event twin would use in this lane's replication.</summary>
    public RandomStream Stream(int lane, string id, StreamPurpose purpose, int server = 0) =>
        RandomStream.For(Seed, FirstNumber + lane, id, server, purpose);
}
