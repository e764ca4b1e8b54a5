// Evaluates the tags of a parse as SISR 1.0 says. The parse arrives as plain data:
// a node is {name, scope, start, end, parts}, which covers those of the words, and a part is
// {node}, with a node's number, {script, line} or {literal}.
"use strict";
var __place = null;

function __interpret(request) {
  const REJECTED = {};
  const trunkline = Object.freeze({ today: request.today, reject() { throw REJECTED; } });

  // Each file's global tags run in a closure of their own, in which its rules are then compiled.
  const files = request.scopes.map((scope, number) => {
    __place = [number, 1];
    const body = scope.prelude + "\n;return function () { return eval(arguments[0]); };";
    return { ...scope, evaluate: new Function("trunkline", body)(trunkline), compiled: new Map() };
  });

  function isDeclared(file, name) {
    return name in globalThis || file.evaluate("typeof " + name) !== "undefined";
  }

  // Catches the names that a tag never declared: Nuance's plain variables and its rule names,
  // and `$`, `$$` and `$rule` from the drafts of SISR.
  function undeclared(file, rule) {
    return new Proxy({}, {
      has: (_, name) => name[0] === "$" || name in rule.plain || !isDeclared(file, name),
      set(_, name, value) {
        if (name === "$") rule.set(value); else rule.plain[name] = value;
        return true;
      },
      get(_, name) {
        if (typeof name !== "string") return undefined;
        if (name in rule.plain) return rule.plain[name];
        if (name === "$") return rule.get();
        if (name === "$$") return rule.latest && rule.latest.value;
        const child = name[0] === "$" ? name.slice(1) : name;
        if (Object.hasOwn(rule.rules, child)) return rule.rules[child];
        if (!file.isSisr && rule.tag.includes(name + ".")) return rule.plain[name] = {};
        if (!file.isSisr || rule.tag.includes("typeof " + name)) return undefined;
        throw new ReferenceError(name + " is not defined");
      },
    });
  }

  // The tags of one rule share a function, so that a `var` in one is seen by the next. It is a
  // generator that stops before each, so that the rules between them run without recursion.
  function compile(file, scripts) {
    const body = scripts.map(tag => "yield;{" + tag.script + "\n}").join("\n");
    if (!file.compiled.has(body)) {
      file.compiled.set(body, file.evaluate(
        "(function (__scope) { with (__scope) return function* (out, rules, meta, __bind) {" +
        "__bind(() => out, value => { out = value; });" + body + "}; })"));
    }
    return file.compiled.get(body);
  }

  // Yields the number of each node below this one, and is sent that node's result.
  function* evaluate(node) {
    const file = files[node.scope];
    const fresh = {};
    let out = fresh, hasTag = false, tagged = null, tags = null;
    const rule = {
      plain: Object.create(null), rules: {}, latest: null, tag: "",
      get: () => out, set: value => { out = value; },
    };
    const own = { get text() { return request.words.slice(node.start, node.end).join(" "); } };
    const meta = { current: () => own, latest: () => rule.latest && rule.latest.meta };
    Object.defineProperty(rule.rules, "latest", {
      value: () => rule.latest ? rule.latest.value : undefined, writable: true,
    });

    const scripts = node.parts.filter(part => part.script !== undefined);
    if (scripts.length) {
      const bind = (get, set) => { rule.get = get; rule.set = set; };
      tags = compile(file, scripts)(undeclared(file, rule))(fresh, rule.rules, meta, bind);
      tags.next();
    }
    for (const part of node.parts) {
      if (part.node !== undefined) {
        const name = request.nodes[part.node].name;
        rule.latest = yield part.node;
        if (rule.latest.tagged) tagged = rule.latest;
        if (name !== "latest") rule.rules[name] = rule.latest.value;
        if (name !== "latest" && name !== "current") meta[name] = rule.latest.meta;
        continue;
      }
      hasTag = true;
      if (part.script === undefined) {
        rule.set(part.literal);
      } else {
        rule.tag = part.script;
        __place = [node.scope, part.line];
        tags.next();
      }
    }

    let value = rule.get();
    if (!hasTag) {
      const source = file.isSisr ? rule.latest : tagged;
      value = source ? source.value : own.text;
    } else if (value === fresh && Object.keys(fresh).length === 0) {
      Object.assign(value, rule.plain);
    }
    return { value, meta: own, tagged: hasTag || tagged !== null };
  }

  function valueOf(root) {
    const open = [evaluate(request.nodes[root])];
    let result;
    while (open.length) {
      const step = open[open.length - 1].next(result);
      result = step.value;
      if (step.done) open.pop(); else open.push(evaluate(request.nodes[step.value]));
    }
    return result.value;
  }

  try {
    return JSON.stringify({ values: request.roots.map(valueOf) });
  } catch (error) {
    return JSON.stringify(error === REJECTED ? { values: null } : { error: String(error) });
  }
}
