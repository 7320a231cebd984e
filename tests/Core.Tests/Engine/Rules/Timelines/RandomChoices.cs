namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

internal static class RandomChoices
{
    public static T OneOf<T>(this Random random, params IReadOnlyList<T> choices) =>
        choices[random.Next(choices.Count)];

    public static bool OneIn(this Random random, int times) => random.Next(times) == 0;
}
