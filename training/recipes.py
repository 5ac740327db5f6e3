"""The removers that have a network."""
import dereverb.recipe

RECIPES = {recipe.name: recipe for recipe in (dereverb.recipe.RECIPE,)}
