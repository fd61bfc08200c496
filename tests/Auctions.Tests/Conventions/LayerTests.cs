using System.ComponentModel;
using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;
using Auctions.Models;

namespace Auctions.Tests.Conventions;

/// <summary>
/// Which folder of the core may use which, read from the compiled code. docs/architecture.md has the same table.
/// </summary>
public class LayerTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        [""] = [],
        ["Numerics"] = [],
        ["Reporting"] = [],
        ["Distributions"] = ["Numerics"],
        ["Bidding"] = ["Numerics", "Reporting", "Distributions"],
        ["Entry"] = ["Numerics", "Reporting", "Distributions", "Bidding"],
        ["Data"] = ["Reporting"],
        ["Estimation"] = ["Numerics", "Reporting"],
        ["Models"] = ["Numerics", "Reporting", "Distributions", "Bidding", "Entry", "Data", "Estimation"],
        ["Screens"] = ["Numerics", "Reporting", "Data", "Estimation", "Models", "Models.Competition"],
    };

    private static readonly Dictionary<short, OpCode> Codes =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)).ToDictionary(code => code.Value);

    private static readonly Assembly Core = typeof(ModelFit).Assembly;

    private static readonly string Source = Path.Combine(SharedData.RepositoryRoot, "src", "Auctions");

    [Fact]
    public void Each_folder_uses_only_those_below_it_and_no_model_uses_another()
    {
        var uses = Core.GetTypes().Where(type => Layer(type) is not null)
            .SelectMany(type => Used(type).Where(other => Layer(other) is not null)
                .Select(other => (Type: type, Other: other))).ToList();
        bool Allowed(string from, string to) => to == from || to == ""
            || (MayUse.GetValueOrDefault(from)
                ?? (from.StartsWith("Models.", StringComparison.Ordinal) ? ["Models", .. MayUse["Models"]] : [])).Contains(to);

        uses.Where(use => !Allowed(Layer(use.Type), Layer(use.Other))).Select(use => $"{use.Type} uses {use.Other}").Distinct()
            .Should().BeEmpty();
        uses.Select(use => (Layer(use.Type), Layer(use.Other)))
            .Should().Contain(("Models.WinnersCurse", "Entry"), "bodies are read too");
    }

    [Fact]
    public void A_file_under_Models_is_in_the_namespace_of_its_model_or_of_the_kit()
    {
        foreach (string file in Directory.GetFiles(Path.Combine(Source, "Models"), "*.cs", SearchOption.AllDirectories))
        {
            string[] path = Path.GetRelativePath(Source, file).Split(Path.DirectorySeparatorChar);
            string expected = path is [_, _] or [_, "Policies", _] ? "Auctions.Models" : $"Auctions.Models.{path[1]}";
            File.ReadAllText(file).Should().Contain($"namespace {expected};", file);
        }
    }

    [Fact]
    public void Adapters_are_hidden_from_editors_and_no_sample_uses_a_hidden_type()
    {
        var declared = Directory.GetFiles(Source, "*.cs", SearchOption.AllDirectories)
            .Where(file => Path.GetFileName(Path.GetDirectoryName(file)) == "Adapters")
            .SelectMany(file =>
                Regex.Matches(File.ReadAllText(file), @"^public (?:sealed )?(?:record|class) (\w+)", RegexOptions.Multiline))
            .Select(match => Core.GetExportedTypes().Single(type => type.Name == match.Groups[1].Value)).ToList();
        var samples = Directory.GetFiles(AppContext.BaseDirectory, "Auctions.Samples.*.dll").Select(Assembly.LoadFrom);

        declared.Should().NotBeEmpty();
        declared.Where(type => type.GetCustomAttribute<EditorBrowsableAttribute>()?.State != EditorBrowsableState.Never)
            .Should().BeEmpty();
        samples.SelectMany(sample => sample.GetTypes()).SelectMany(Used).Where(declared.Contains).Should().BeEmpty();
    }

    // A second type of one name would make it ambiguous in a program that uses both namespaces.
    [Fact]
    public void No_two_public_types_share_a_name() =>
        Core.GetExportedTypes().Where(type => !type.IsNested).Select(type => type.Name).Should().OnlyHaveUniqueItems();

    [Fact]
    public void No_logic_reads_the_text_of_a_message() =>
        Directory.GetFiles(Source, "*.cs", SearchOption.AllDirectories).SelectMany(File.ReadLines)
            .Where(line => Regex.IsMatch(line, @"(Message|[wW]arning|StopReason)\.(Contains|StartsWith|EndsWith|IndexOf)\("))
            .Should().BeEmpty();

    // "Bidding" for all of that folder, "Models" for the kit, "Models.X" for a model; null outside the core.
    private static string Layer(Type type) => type.Assembly != Core ? null : type.Namespace?.Split('.') switch
    {
        ["Auctions"] => "",
        ["Auctions", "Models", var model, ..] => $"Models.{model}",
        ["Auctions", var folder, ..] => folder,
        _ => null,
    };

    private static IEnumerable<Type> Used(Type type)
    {
        MethodBase[] methods = [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];
        MemberInfo[] members = [type.BaseType, .. type.GetInterfaces(),
            .. type.GetFields(Declared), .. methods, .. methods.SelectMany(Operands)];
        return members.SelectMany(member => member switch
        {
            Type named => [named],
            FieldInfo field => [field.DeclaringType, field.FieldType],
            MethodBase method => [method.DeclaringType, (method as MethodInfo)?.ReturnType,
                .. method.GetParameters().Select(p => p.ParameterType)],
            _ => Array.Empty<Type>(),
        }).SelectMany(Parts).Distinct();
    }

    private static IEnumerable<Type> Parts(Type type) =>
        type is null || type.IsGenericParameter ? []
        : type.HasElementType ? Parts(type.GetElementType())
        : type.GenericTypeArguments.SelectMany(Parts).Append(type);

    private static IEnumerable<MemberInfo> Operands(MethodBase method)
    {
        byte[] il = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < il.Length;)
        {
            var code = Codes[il[at] == 0xFE ? (short)(0xFE00 | il[at + 1]) : il[at]];
            at += code.Size;
            if (code.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineTok or OperandType.InlineType)
            {
                yield return method.Module.ResolveMember(BitConverter.ToInt32(il, at),
                    method.DeclaringType.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null);
            }

            at += code.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(il, at),
                _ => 4,
            };
        }
    }
}
