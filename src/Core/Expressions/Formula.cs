namespace Sparewatch.Core.Expressions;

/// <summary>An expression as a model file gives it.</summary>
/// <param name="BareNames">The channels that it names without brackets, and that may therefore be misspelt.</param>
internal sealed record Formula(string Text, int Line, Expression Root, IReadOnlyList<string> BareNames);
