namespace LineController.Core.Model;

/// <summary>The parts that a step sends back to be worked on again.</summary>
/// <remarks>
/// They wait on a rack beside the buffer that they go back to, and are loaded before new parts. The rack has room for
/// all of them, so a full buffer cannot lock the loop.
/// </remarks>
/// <param name="Share">The share of the parts that are not scrapped, from 0 to below 1.</param>
/// <param name="To">
/// The id of the station that they go back to, at its latest visit. The default is null: the step itself.
/// </param>
public sealed record Rework(double Share, string? To = null);
