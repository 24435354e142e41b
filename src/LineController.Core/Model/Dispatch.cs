namespace LineController.Core.Model;

/// <summary>Which waiting part a station takes next.</summary>
public enum Dispatch
{
    /// <summary>Under push, the first to arrive. Under other policies the controller chooses.</summary>
    Fifo,

    /// <summary>
    /// Under push, the product with the highest <see cref="Product.Priority"/>; among equals, the first in.
    /// </summary>
    Priority,

    /// <summary>Of the parts that the policy allows, the one that is due first.</summary>
    DueDate,

    /// <summary>
    /// Of the parts that the policy allows, the one with the least time left for each unit of work left.
    /// </summary>
    CriticalRatio,
}

internal static class DispatchRules
{
    /// <summary>True if the rule goes by due times, which only the controller knows.</summary>
    public static bool GoesByDueTime(this Dispatch dispatch) => dispatch is Dispatch.DueDate or Dispatch.CriticalRatio;

    /// <summary>The rule as the line file spells it.</summary>
    public static string Word(this Dispatch dispatch) =>
        dispatch switch
        {
            Dispatch.DueDate => "due-date",
            Dispatch.CriticalRatio => "critical-ratio",
            _ => dispatch.ToString().ToLowerInvariant(),
        };
}
