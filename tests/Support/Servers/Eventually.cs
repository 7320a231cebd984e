using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Sparewatch.Tests;

/// <summary>Waits for a condition, with a deadline generous enough for a loaded machine.</summary>
internal static class Eventually
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(90);

    public static Task TrueAsync(
        Func<bool> condition,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    ) => TrueAsync(() => Task.FromResult(condition()), what);

    public static async Task TrueAsync(
        Func<Task<bool>> condition,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    )
    {
        var waited = Stopwatch.StartNew();
        while (!await condition())
        {
            Assert.True(waited.Elapsed < Deadline, $"Still not true after {Deadline.TotalSeconds} s: {what}");
            await Task.Delay((int)Math.Clamp(waited.ElapsedMilliseconds / 10, 5, 250));
        }
    }
}
