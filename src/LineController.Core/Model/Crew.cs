namespace LineController.Core.Model;

/// <summary>
/// People who repair, set up, maintain or operate machines. Each serves one at a time, in the order asked.
/// </summary>
/// <param name="Id">The name by which machines refer to the crew.</param>
/// <param name="Size">How many of them are at work whenever the plant is.</param>
public sealed record Crew(string Id, int Size);
