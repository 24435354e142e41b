using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>How one crew fared in a simulation.</summary>
/// <param name="Utilisation">The share of its members' time for which they are at a machine.</param>
/// <param name="MachinesWaiting">The mean number of machines, or servers of a bank, that wait for one of them.</param>
public sealed record CrewResult(Estimate Utilisation, Estimate MachinesWaiting);
