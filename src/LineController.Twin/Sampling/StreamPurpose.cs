namespace LineController.Twin.Sampling;

/// <summary>What a stream of random numbers is for. The values go into the seeds, so they never change.</summary>
internal enum StreamPurpose
{
    Cycle = 1,
    Failure = 2,
    Repair = 3,
    Yield = 4,
    Setup = 5,
    Transport = 6,
    Demand = 7,
    Search = 8,
    Quality = 9,
    Routing = 10,
}
